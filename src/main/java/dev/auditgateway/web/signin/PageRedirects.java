package dev.auditgateway.web.signin;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.web.authentication.AuthenticationFailureHandler;
import org.springframework.security.web.authentication.AuthenticationSuccessHandler;
import org.springframework.util.StringUtils;

/**
 * Ends a sign-in at the page that began it. A failure is named in the URL's fragment for the page
 * to show, and never starts another sign-in, so nobody is sent round in a loop.
 */
record PageRedirects(SignInFailures failures)
    implements AuthenticationSuccessHandler, AuthenticationFailureHandler {

  @Override
  public void onAuthenticationSuccess(
      HttpServletRequest request, HttpServletResponse response, Authentication user) {
    SignOutMark.remove(request, response, PendingSignIns.redirectUriOf(request));
    redirect(request, response, PendingSignIns.pageOf(request));
  }

  @Override
  public void onAuthenticationFailure(
      HttpServletRequest request, HttpServletResponse response, AuthenticationException failure) {
    fail(request, response, failures.report("A sign-in", failure));
  }

  static void fail(HttpServletRequest request, HttpServletResponse response, String code) {
    String page = PendingSignIns.pageOf(request);
    redirect(request, response, page + (page.contains("#") ? "&" : "#") + "sign-in-error=" + code);
  }

  /** The location is relative, so that it works behind a proxy that adds a path prefix. */
  private static void redirect(
      HttpServletRequest request, HttpServletResponse response, String page) {
    String path = request.getRequestURI().substring(request.getContextPath().length());
    response.setStatus(HttpStatus.FOUND.value());
    response.setHeader(
        HttpHeaders.LOCATION, "../".repeat(StringUtils.countOccurrencesOf(path, "/") - 1) + page);
  }
}
