package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Refuses a body that is over the limit, whether it declares its length or comes in chunks, or that
 * there is no room for just now.
 */
@Component
class RequestSizeFilter extends OncePerRequestFilter {

  private final int mostBytes;
  private final RequestMemory memory;

  RequestSizeFilter(WebProperties properties, RequestMemory memory) {
    this.mostBytes = properties.requestBytes();
    this.memory = memory;
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    long length = request.getContentLengthLong();
    HttpServletRequest checked = request;
    if (length < 0 && !HttpMethod.GET.matches(request.getMethod())) {
      byte[] body = request.getInputStream().readNBytes(mostBytes + 1);
      length = body.length;
      checked = new BufferedRequest(request, body);
    }
    if (length > mostBytes) {
      Refusals.send(
          response,
          HttpStatus.CONTENT_TOO_LARGE,
          AuditException.limitExceeded(
              "The request is larger than " + mostBytes + " bytes (audit.limits.request-size)."));
      return;
    }
    Optional<Runnable> release = memory.reserve(length);
    if (release.isEmpty()) {
      response.setHeader(HttpHeaders.RETRY_AFTER, "1");
      Refusals.send(
          response,
          HttpStatus.TOO_MANY_REQUESTS,
          AuditException.full("The gateway is busy with other large requests. Try again shortly."));
      return;
    }
    try {
      chain.doFilter(checked, response);
    } finally {
      if (request.isAsyncStarted()) {
        requireNonNull(WebAsyncUtils.getAsyncManager(request).getAsyncWebRequest())
            .addCompletionHandler(release.get());
      } else {
        release.get().run();
      }
    }
  }
}
