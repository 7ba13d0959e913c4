package dev.auditgateway.web;

import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletRequest;
import org.springframework.http.HttpHeaders;

/** Compares a request's origin with the gateway's own. */
public final class Origins {

  private Origins() {}

  /**
   * Whether a page of another origin sent the request. The scheme is ignored, since a proxy may
   * terminate TLS.
   */
  public static boolean isForeign(HttpServletRequest request) {
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    String host = hostOf(request);
    return origin != null
        && !origin.equalsIgnoreCase("http://" + host)
        && !origin.equalsIgnoreCase("https://" + host);
  }

  /**
   * The host and port that the client asked for. The Host header comes first, since a page could
   * override the server name with X-Forwarded-Host. HTTP/2 has no such header, but browsers use it
   * only over TLS, where a foreign name would not match the certificate.
   */
  static String hostOf(HttpServletRequest request) {
    if (!request.getProtocol().startsWith("HTTP/2")) {
      return requireNonNullElse(request.getHeader(HttpHeaders.HOST), "");
    }
    int port = request.getServerPort();
    return request.getServerName() + (port == (request.isSecure() ? 443 : 80) ? "" : ":" + port);
  }
}
