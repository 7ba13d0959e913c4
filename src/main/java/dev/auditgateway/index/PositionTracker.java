package dev.auditgateway.index;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.time.Instant;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One destination's {@link Position}: the stored one, or a new one. Until the position has passed
 * an event, retention leaves that event on disk. It is not thread-safe.
 */
public final class PositionTracker {

  private static final Logger log = LoggerFactory.getLogger("audit.destinations");

  private final IndexStore store;
  private final Retention retention;
  private final String destination;

  /** Set only in the run that first sets a destination to start now. */
  private final @Nullable Instant startedAt;

  private Position stored;

  /** With no start, a new destination starts now. A wrong position stops start-up. */
  PositionTracker(
      IndexStore store, Retention retention, String destination, OptionalLong start, Instant now) {
    this.store = store;
    this.retention = retention;
    this.destination = destination;
    Position found = store.positions().open(destination);
    this.startedAt = found == null && start.isEmpty() ? now : null;
    this.stored =
        requireNonNullElse(
            found,
            new Position(
                Arrival.NONE, start.orElse(now.getEpochSecond()), retention.expiredBefore()));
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

  /** Another index has other events under the same numbers, and those would be skipped. */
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
    log.warn(
        "The position of {} belongs to another index, or to a later copy of this one. So that no event is skipped, it gets every event from its start again.",
        destination);
    return false;
  }

  public Position position() {
    return stored;
  }

  /**
   * Moves the start back if the retention has become longer, or if the platform's clock has turned
   * out to be behind ours. It never moves it forward.
   */
  public void correctStart() throws IOException {
    long start =
        startedAt == null
            ? stored.start()
            : Math.min(stored.start(), retention.clock().secondAt(startedAt));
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
