package dev.auditgateway.destination;

import dev.auditgateway.query.DestinationStatus;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Whether one destination is behind, and why. It is behind from when it has something to send until
 * it has sent all that the index has. The events' own dates play no part, so a late event does not
 * make a healthy destination look behind. Any thread may call the methods.
 */
final class DeliveryStatus {

  private static final String INDEX_IS_BEHIND =
      "The index has yet to read the newest events. Unless it is filling, the logger audit.index gives the cause and the remedy.";

  private final Clock clock;
  private final BooleanSupplier isIndexBehind;
  private @Nullable Instant behindSince;
  private @Nullable Instant lastDeliveredAt;
  private @Nullable String failure;

  DeliveryStatus(Clock clock, BooleanSupplier isIndexBehind) {
    this.clock = clock;
    this.isIndexBehind = isIndexBehind;
  }

  synchronized void hasSomethingToSend() {
    if (behindSince == null) {
      behindSince = now();
    }
  }

  /**
   * Records that everything in the index has been sent. After a failure that is not enough, since
   * writing to a syslog receiver succeeds even if the receiver is stuck.
   */
  synchronized void hasSentEverything() {
    if (failure == null && !isIndexBehind.getAsBoolean()) {
      behindSince = null;
    } else {
      hasSomethingToSend();
    }
  }

  /** The cause must be fit for callers to see. */
  synchronized void failed(String cause) {
    failure = cause;
    hasSomethingToSend();
  }

  synchronized void recovered() {
    failure = null;
  }

  synchronized void delivered() {
    lastDeliveredAt = now();
    recovered();
  }

  synchronized long behindSeconds() {
    return behindSince == null ? 0 : Math.max(0, Duration.between(behindSince, now()).toSeconds());
  }

  synchronized DestinationStatus describe(String name, String type) {
    String problem = failure == null && isIndexBehind.getAsBoolean() ? INDEX_IS_BEHIND : failure;
    return new DestinationStatus(name, type, behindSince, lastDeliveredAt, problem);
  }

  private Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.SECONDS);
  }
}
