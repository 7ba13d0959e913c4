package dev.auditgateway.index.maintenance;

import dev.auditgateway.index.store.seal.SealChain;
import dev.auditgateway.query.IndexStatus;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Seals the index once per interval, if events have arrived. */
final class SealJob {
  private static final Logger logger = LoggerFactory.getLogger("audit.evidence");

  private final SealChain seals;
  private final Duration interval;
  private final Clock clock;
  private Instant lastSealedAt;

  SealJob(SealChain seals, Duration interval, Clock clock) {
    this.seals = seals;
    this.interval = interval;
    this.clock = clock;
    IndexStatus.LastSeal last = seals.last();
    this.lastSealedAt = last == null ? clock.instant() : last.createdAt();
    if (seals.hasSeals() && !seals.canSign()) {
      logger.warn(
          "The index has seals, but audit.evidence.signing-key is not set. Until it is, new events are not sealed, and `verify` reports any events that expire as removed.");
    }
  }

  boolean isEnabled() {
    return seals.canSign();
  }

  /** The first seal does not wait for the interval, but only for the index to have caught up. */
  void runIfDue(boolean isFilling, BooleanSupplier isCancelled) throws IOException {
    Instant now = clock.instant();
    boolean isDue =
        Duration.between(lastSealedAt, now).abs().compareTo(interval) >= 0
            || (!seals.hasSeals() && !isFilling);
    if (isDue && seals.hasUnsealedEvents()) {
      seals.sealNewEvents(isCancelled);
      lastSealedAt = now;
    }
  }
}
