package dev.auditgateway.model;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A failure that the caller is told about, so its message must be safe for them to read. */
public class AuditException extends RuntimeException {

  private final ErrorCode code;
  private final String problem;
  private final @Nullable Duration retryAfter;

  public AuditException(ErrorCode code, String message) {
    this(code, message, "", null);
  }

  /** The message is the problem, followed by any advice to the caller. */
  public AuditException(
      ErrorCode code, String problem, String advice, @Nullable Duration retryAfter) {
    // No stack trace, and no suppressed exceptions: one instance may reach many callers.
    super(advice.isEmpty() ? problem : problem + " " + advice, null, false, false);
    this.code = code;
    this.problem = problem;
    this.retryAfter = retryAfter;
  }

  public static AuditException badInput(String message) {
    return new AuditException(ErrorCode.BAD_USER_INPUT, message);
  }

  public static AuditException limitExceeded(String message) {
    return new AuditException(ErrorCode.LIMIT_EXCEEDED, message);
  }

  public static AuditException tryLater(
      ErrorCode code, String problem, @Nullable Duration retryAfter) {
    return new AuditException(code, problem, "Try again later.", retryAfter);
  }

  /** Whether the same request may well succeed later. */
  public static boolean isTransient(Throwable failure) {
    return failure instanceof AuditException known
        && (known.code == ErrorCode.UPSTREAM_UNAVAILABLE
            || known.code == ErrorCode.RATE_LIMITED
            || known.code == ErrorCode.TIMEOUT);
  }

  public ErrorCode code() {
    return code;
  }

  /** The message without the advice that was given separately. */
  public String problem() {
    return problem;
  }

  /** How long to wait before asking again, if that is known. */
  public @Nullable Duration retryAfter() {
    return retryAfter;
  }

  /**
   * Returns {@link #retryAfter} in seconds, rounded up so that a caller who obeys it is not too
   * early.
   */
  public @Nullable Long retryAfterSeconds() {
    return retryAfter == null ? null : retryAfter.plusSeconds(1).minusNanos(1).toSeconds();
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
