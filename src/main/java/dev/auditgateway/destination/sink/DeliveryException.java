package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/**
 * A request that did not succeed. The message is for the operator, and has no secret. So it never
 * quotes the receiver, which may repeat what it was sent.
 */
public final class DeliveryException extends Exception {

  /** What might make the request succeed. */
  public enum Kind {
    /** Waiting. */
    OUTAGE,
    /** Mending the settings, here or at the receiver. */
    REFUSAL,
    /** As for a refusal, or else leaving out some of the events. */
    CONTENT
  }

  private final Kind kind;
  private final Duration retryAfter;

  public DeliveryException(Kind kind, String message) {
    this(kind, message, Duration.ZERO);
  }

  DeliveryException(Kind kind, String message, Duration retryAfter) {
    super(message, null, false, false);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  public Kind kind() {
    return kind;
  }

  /** Whether other events may be tried at once. */
  public boolean isAboutContent() {
    return kind == Kind.CONTENT && retryAfter.isZero();
  }

  /** The least time that the receiver asks to be left alone. */
  public Duration retryAfter() {
    return retryAfter;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
