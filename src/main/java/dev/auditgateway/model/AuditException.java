package dev.auditgateway.model;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A failure that the caller is told about: its message must be safe for them to read. */
public class AuditException extends RuntimeException {

  private final ErrorCode code;
  private final @Nullable Duration retryAfter;

  public AuditException(ErrorCode code, String message) {
    this(code, message, null);
  }

  public AuditException(ErrorCode code, String message, @Nullable Duration retryAfter) {
    // No stack trace, and no suppressed exceptions: one instance may reach many callers.
    super(message, null, false, false);
    this.code = code;
    this.retryAfter = retryAfter;
  }

  public static AuditException badInput(String message) {
    return new AuditException(ErrorCode.BAD_USER_INPUT, message);
  }

  public static AuditException limitExceeded(String message) {
    return new AuditException(ErrorCode.LIMIT_EXCEEDED, message);
  }

  public ErrorCode code() {
    return code;
  }

  /** How long to wait before asking again, where that is known. */
  public @Nullable Duration retryAfter() {
    return retryAfter;
  }

  /** Whether the same request may well succeed later. */
  public boolean isTransient() {
    return code == ErrorCode.UPSTREAM_UNAVAILABLE
        || code == ErrorCode.RATE_LIMITED
        || code == ErrorCode.TIMEOUT;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
