package dev.auditgateway.index;

import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.DestinationNeeds;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.Timestamps;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Loads or creates one destination's {@link Position}, and stores each change to it. Until the
 * position has passed an event, retention leaves that event on disk. The tracker is not
 * thread-safe.
 */
public final class PositionTracker {

  private static final Logger logger = LoggerFactory.getLogger("audit.destinations");

  private final IndexStore store;
  private final Retention retention;
  private final String destination;

  private final long settleSeconds;
  private final boolean isNew;

  /** Null if {@code start} is set, because such a start depends on no clock. */
  private final @Nullable StartTime startTime;

  private volatile Position stored;

  /** With no start, a new destination starts now. A wrong position stops start-up. */
  PositionTracker(
      IndexStore store,
      Retention retention,
      long settleSeconds,
      DestinationNeeds needs,
      Instant now,
      Ticker ticker) {
    this.store = store;
    this.retention = retention;
    this.settleSeconds = settleSeconds;
    this.destination = needs.name();
    OptionalLong start = needs.start();
    Position found = store.positions().open(destination);
    this.isNew = found == null;
    this.stored =
        requireNonNullElse(
            found,
            new Position(
                Arrival.NONE, start.orElse(now.getEpochSecond()), retention.expiredBefore()));
    this.startTime =
        start.isPresent() ? null : new StartTime(stored.start(), now, retention.clock(), ticker);
    check(needs);
    store.positions().setLookBack(destination, needs.lookBackSeconds());
    try {
      if (found == null || !belongsToThisIndex(found.last())) {
        moveTo(Arrival.NONE);
      }
    } catch (IOException failure) {
      throw store.refusal(
          "cannot store the position of the destination " + destination + " (" + failure + ").",
          "Check that the folder is writable and has room.");
    }
  }

  /** Call this before a new position is stored, since its start could not be changed afterwards. */
  private void check(DestinationNeeds needs) {
    new SettingsCheck()
        .require(
            stored.start() < needs.end() || needs.end() == TimeRange.LATEST,
            "The destination %s starts at %s, which is not before its end, so it would get nothing. %s"
                .formatted(
                    destination,
                    Timestamps.format(stored.start()),
                    isNew
                        ? "Set the destination's start too."
                        : "A destination's start cannot be changed. To send a range again, give the destination a new name."))
        .require(
            retention.days() == 0
                || needs.lookBackSeconds() <= Duration.ofDays(retention.days()).toSeconds(),
            "The threshold.within of the destination %s must be at most half of audit.index.retention, or its events would expire before they were counted."
                .formatted(destination))
        .throwIfInvalid();
  }

  /**
   * A position from another index must not be used. The same arrival numbers mean other events
   * there, so events would be skipped.
   */
  private boolean belongsToThisIndex(Arrival last) throws IOException {
    if (last.equals(Arrival.NONE)) {
      return true;
    }
    if (store.data().hasBegun()) {
      try (HeldEvents held = store.heldEvents()) {
        if (held.agreesWith(last)) {
          return true;
        }
      }
    }
    logger.warn(
        "The position of {} belongs to another index, or to a later copy of this one. So that no event is skipped, it gets every event from its start again.",
        destination);
    return false;
  }

  public Position position() {
    return stored;
  }

  /** Whether the folder had no position for the destination at start-up. */
  public boolean isNew() {
    return isNew;
  }

  /**
   * Moves the start back if the retention has become longer, or if a start of "now" was taken from
   * a clock that was ahead of the platform's.
   */
  public void correctStart() throws IOException {
    long start =
        startTime == null
            ? stored.start()
            : startTime.corrected(store.data().completeBefore() + 2 * settleSeconds);

    if (!isNew && start < stored.start()) {
      logger.warn(
          "The start of {}, {}, is in the platform's future, so it is moved to {}. To get earlier events, delete its position and set its start.",
          destination,
          Timestamps.format(stored.start()),
          Timestamps.format(start));
    }
    Position corrected =
        new Position(
            stored.last(), start, Math.min(stored.retainedFrom(), retention.expiredBefore()));
    if (!corrected.equals(stored)) {
      store(corrected);
    }
  }

  /** When this returns, the position is on disk. */
  public void moveTo(Arrival arrival) throws IOException {
    store(stored.at(arrival));
  }

  private void store(Position position) throws IOException {
    store.positions().store(destination, position);
    stored = position;
  }
}
