package dev.auditgateway.web;

import jakarta.servlet.http.HttpServletRequest;
import org.springframework.http.HttpHeaders;

/** Compares a request's origin with the gateway's own. */
public final class Origins {

  private Origins() {}

  /** Whether a page of another origin sent it. Either scheme is ours, as a proxy may end TLS. */
  public static boolean isForeign(HttpServletRequest request) {
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    String host = request.getHeader(HttpHeaders.HOST);
    return origin != null
        && !origin.equalsIgnoreCase("http://" + host)
        && !origin.equalsIgnoreCase("https://" + host);
  }
}
