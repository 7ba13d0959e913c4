package dev.auditgateway.web;

import dev.auditgateway.access.AccessMode;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.settings.SettingsCheck;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Refuses the cross-site requests that a browser would allow: a WebSocket from a foreign page and,
 * in local mode, any request from a foreign page or for a foreign host name (DNS rebinding).
 */
final class OriginFilter extends OncePerRequestFilter {

  private final boolean local;
  private final @Nullable CorsConfiguration cors;

  OriginFilter(AccessMode mode, @Nullable CorsConfiguration cors) {
    this.local = mode == AccessMode.LOCAL;
    this.cors = cors;
  }

  private static boolean isWebSocketHandshake(HttpServletRequest request) {
    return HttpMethod.GET.matches(request.getMethod())
        && "websocket".equalsIgnoreCase(request.getHeader(HttpHeaders.UPGRADE));
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    if (local && !isForLoopback(request)) {
      refuse(
          response,
          "This gateway answers only to localhost. To serve other host names, set audit.access.tokens.");
    } else if ((local || isWebSocketHandshake(request)) && isFromForeignPage(request)) {
      refuse(
          response,
          "This origin is not allowed. To allow it, set spring.graphql.cors.allowed-origins.");
    } else {
      chain.doFilter(request, response);
    }
  }

  private static boolean isForLoopback(HttpServletRequest request) {
    return SettingsCheck.isLoopback(Origins.hostOf(request).replaceFirst(":\\d+$", ""));
  }

  private boolean isFromForeignPage(HttpServletRequest request) {
    return Origins.isForeign(request)
        && (cors == null || cors.checkOrigin(request.getHeader(HttpHeaders.ORIGIN)) == null);
  }

  private static void refuse(HttpServletResponse response, String message) throws IOException {
    ErrorResponses.send(
        response, HttpStatus.FORBIDDEN, new AuditException(ErrorCode.FORBIDDEN, message));
  }
}
