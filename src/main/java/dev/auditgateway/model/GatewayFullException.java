package dev.auditgateway.model;

import java.time.Duration;

/** The gateway itself is at capacity for now. Unlike an upstream 429, this is not retried. */
public final class GatewayFullException extends AuditException {
  public GatewayFullException(String message) {
    this(message, Duration.ofSeconds(1));
  }

  public GatewayFullException(String message, Duration retryAfter) {
    super(ErrorCode.RATE_LIMITED, message, "", retryAfter);
  }
}
