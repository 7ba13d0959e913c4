package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/**
 * A request that did not succeed. The message is logged for the operator, so it must hold no
 * secret. It never quotes the receiver's response, which may repeat a secret from the request.
 */
public final class DeliveryException extends Exception {

  /** Why the request failed, which decides what is tried next. */
  public enum Kind {
    /** The receiver is down or busy, so the same request may succeed later. */
    OUTAGE,
    /** The receiver refuses the gateway, until the settings are mended here or at the receiver. */
    REFUSAL,
    /** The receiver rejects what was sent. The cause may be a setting, or some of the events. */
    CONTENT
  }

  private final Kind kind;
  private final Duration retryAfter;
  private final String publicMessage;

  public DeliveryException(Kind kind, String message) {
    this(kind, message, Duration.ZERO);
  }

  DeliveryException(Kind kind, String message, Duration retryAfter) {
    this(kind, message, message, retryAfter);
  }

  /** For a message that names the receiver's host, which callers may not see. */
  DeliveryException(Kind kind, String message, String publicMessage, Duration retryAfter) {
    super(message, null, false, false);
    this.publicMessage = publicMessage;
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

  /** How long the receiver has asked the gateway to wait, or zero if it has not asked. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /** The message as callers may see it, with no part of the receiver's address. */
  public String publicMessage() {
    return publicMessage;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
