package dev.auditgateway.export;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.web.ErrorResponses;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;

/** An export's HTTP errors. Unlike a query, an export reports every failure by its status. */
final class ExportRefusals {
  private ExportRefusals() {}

  /**
   * Returns whether the request validly asks for a file. If it does not, this method has sent the
   * response.
   */
  static boolean admits(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (!HttpMethod.GET.matches(request.getMethod())) {
      response.setHeader(HttpHeaders.ALLOW, "GET,OPTIONS");
      if (HttpMethod.OPTIONS.matches(request.getMethod())) {
        response.setStatus(HttpStatus.NO_CONTENT.value());
        return false;
      }
      return refuse(response, HttpStatus.METHOD_NOT_ALLOWED, "Ask for an export with GET.");
    }
    // In the next two cases the file would end with the connection, so a cut would go unnoticed.
    if (request.getProtocol().equals("HTTP/1.0")) {
      return refuse(
          response,
          HttpStatus.HTTP_VERSION_NOT_SUPPORTED,
          "An export needs HTTP/1.1, since HTTP/1.0 cannot tell a cut file from a whole one. Behind nginx, set `proxy_http_version 1.1`.");
    }
    if (request.getContentLengthLong() > 0
        || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null) {
      return refuse(
          response,
          HttpStatus.BAD_REQUEST,
          "An export takes no body. Put its parameters in the URL.");
    }
    return true;
  }

  private static boolean refuse(HttpServletResponse response, HttpStatus status, String message)
      throws IOException {
    ErrorResponses.send(response, status, AuditException.badInput(message));
    return false;
  }

  static HttpStatus statusOf(AuditException reason) {
    return switch (reason.code()) {
      case BAD_USER_INPUT, LIMIT_EXCEEDED, PERSISTED_QUERY_NOT_FOUND -> HttpStatus.BAD_REQUEST;
      case UNAUTHENTICATED -> HttpStatus.UNAUTHORIZED;
      case FORBIDDEN -> HttpStatus.FORBIDDEN;
      case RATE_LIMITED -> HttpStatus.TOO_MANY_REQUESTS;
      case INTERNAL_ERROR -> HttpStatus.INTERNAL_SERVER_ERROR;
      case UPSTREAM_ERROR -> HttpStatus.BAD_GATEWAY;
      case UPSTREAM_UNAVAILABLE, SHUTTING_DOWN -> HttpStatus.SERVICE_UNAVAILABLE;
      case TIMEOUT -> HttpStatus.GATEWAY_TIMEOUT;
    };
  }
}
