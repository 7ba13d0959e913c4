package dev.auditgateway.web.signin;

import dev.auditgateway.text.SafeText;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;
import org.springframework.web.filter.OncePerRequestFilter;
import org.springframework.web.util.WebUtils;

/**
 * A cookie that says that someone has signed out in this browser, and nobody has signed in since.
 * The browser keeps it, so it outlasts the page, the session and the gateway's process.
 *
 * <p>Each sign-out gives the mark a new value. A page writes the mark itself (see {@code
 * api/traces.js}), so signing out needs no network. While a request has the mark, a sign-in makes
 * the provider ask who is there, and this filter ends any session that was not begun under that
 * same value. A sign-in that succeeds removes the mark.
 *
 * <p>For example, an auditor signs out with the network cut, and the page writes the value 1. The
 * next person reloads. The auditor's session does not know 1, so it ends. That person's sign-in
 * begins a session that does know 1, and so lasts until a sign-out writes 2.
 */
final class SignOutMark extends OncePerRequestFilter {

  private static final String COOKIE = "AUDIT_SIGNED_OUT";
  private static final String ATTRIBUTE = SignOutMark.class.getName();
  private static final Pattern PLAIN_VALUE = Pattern.compile("[\\w-]{1,64}");

  /** Browsers keep no cookie for longer. */
  private static final Duration LIFETIME = Duration.ofDays(400);

  static boolean isOn(HttpServletRequest request) {
    return hashOf(request) != null;
  }

  /**
   * The cookie names no path, so the browser gives it the folder of {@code /session}. That is the
   * pages' folder too, whatever prefix a proxy adds.
   *
   * <p>A value that the page wrote is kept, since a sign-in may already have begun under it. It is
   * sent again because some browsers keep a script's cookie for only a week.
   */
  static void set(HttpServletRequest request, HttpServletResponse response) {
    Cookie written = WebUtils.getCookie(request, COOKIE);
    String value =
        written != null && PLAIN_VALUE.matcher(written.getValue()).matches()
            ? written.getValue()
            : UUID.randomUUID().toString();
    send(request, response, ResponseCookie.from(COOKIE, value), LIFETIME);
  }

  /** Records that the request's session began after the sign-out, if there was one. */
  static void acknowledge(HttpServletRequest request) {
    String mark = hashOf(request);
    if (mark != null) {
      request.getSession().setAttribute(ATTRIBUTE, mark);
    }
  }

  /**
   * Removes the mark, in answer to a sign-in that has succeeded.
   *
   * @param redirectUri where the provider sent the browser, which reveals the cookie's path
   */
  static void remove(HttpServletRequest request, HttpServletResponse response, String redirectUri) {
    if (!isOn(request)) {
      return;
    }
    String callback = URI.create(redirectUri).getRawPath();
    int prefixLength = callback.lastIndexOf(SignInSettings.CALLBACK);
    String path = prefixLength > 0 ? callback.substring(0, prefixLength) : "/";
    send(request, response, ResponseCookie.from(COOKIE, "").path(path), Duration.ZERO);
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    String mark = hashOf(request);
    HttpSession session = request.getSession(false);
    try {
      if (mark != null && session != null && !mark.equals(session.getAttribute(ATTRIBUTE))) {
        session.invalidate();
      }
    } catch (IllegalStateException justEnded) {
      // Another tab's request has ended the session first.
    }
    chain.doFilter(request, response);
  }

  /** A session keeps only a hash, since the client chooses how long the value is. */
  private static @Nullable String hashOf(HttpServletRequest request) {
    Cookie mark = WebUtils.getCookie(request, COOKIE);
    return mark == null ? null : SafeText.sha256(mark.getValue());
  }

  /** The cookie is not HttpOnly, since a page must be able to replace it. It holds no secret. */
  private static void send(
      HttpServletRequest request,
      HttpServletResponse response,
      ResponseCookie.ResponseCookieBuilder cookie,
      Duration lifetime) {
    boolean isSecure =
        request.isSecure() || request.getServletContext().getSessionCookieConfig().isSecure();
    response.addHeader(
        HttpHeaders.SET_COOKIE,
        cookie.maxAge(lifetime).sameSite("Lax").secure(isSecure).build().toString());
  }
}
