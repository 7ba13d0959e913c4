package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import org.springframework.http.HttpStatus;

/** A request that is refused with a status of its own, before GraphQL runs. */
final class HttpRefusal extends AuditException {

  private final HttpStatus status;

  HttpRefusal(HttpStatus status, String message) {
    super(ErrorCode.BAD_USER_INPUT, message);
    this.status = status;
  }

  static HttpStatus statusOf(AuditException reason) {
    if (reason instanceof HttpRefusal refusal) {
      return refusal.status;
    }
    return switch (reason.code()) {
      case UNAUTHENTICATED -> HttpStatus.UNAUTHORIZED;
      case FORBIDDEN -> HttpStatus.FORBIDDEN;
      case TIMEOUT -> HttpStatus.REQUEST_TIMEOUT;
      case LIMIT_EXCEEDED -> HttpStatus.CONTENT_TOO_LARGE;
      case RATE_LIMITED -> HttpStatus.TOO_MANY_REQUESTS;
      case UPSTREAM_UNAVAILABLE -> HttpStatus.SERVICE_UNAVAILABLE;
      default -> HttpStatus.BAD_REQUEST;
    };
  }
}
