package dev.auditgateway.web.signin;

import dev.auditgateway.web.ErrorResponses;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.Semaphore;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Spring's OAuth2 client calls the provider on Tomcat's threads. This filter lets those calls hold
 * only a few threads, so that the API goes on answering while the provider hangs.
 */
final class ProviderBulkhead extends OncePerRequestFilter {

  private static final int MAX_THREADS = 10;

  private final Semaphore threads = new Semaphore(MAX_THREADS);

  /** Signing out is exempt, since it does not call the provider and must always work. */
  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return HttpMethod.DELETE.matches(request.getMethod())
        && request.getRequestURI().endsWith(SessionRoutes.PATH);
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    if (threads.tryAcquire()) {
      try {
        chain.doFilter(request, response);
      } finally {
        threads.release();
      }
    } else if (HttpMethod.GET.matches(request.getMethod())) {
      PageRedirects.fail(request, response, SignInFailures.PROVIDER_DOWN);
    } else {
      ErrorResponses.send(response, HttpStatus.SERVICE_UNAVAILABLE, SessionTokens.providerIsDown());
    }
  }
}
