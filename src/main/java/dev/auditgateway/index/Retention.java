package dev.auditgateway.index;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.RetentionState;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides where the log begins: {@code audit.index.retention} ago, by the earlier of the platform's
 * clock and ours.
 */
public record Retention(int days, IndexStore store, PlatformClock clock) {

  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /** The first recheck after a stop looks this far back by default, for events that came late. */
  private static final long LATE_EVENT_SECONDS = Duration.ofDays(1).toSeconds();

  /** Where the log begins for a caller who reads this commit. */
  long retainedFrom(CommitData commit) {
    return Math.max(expiredBefore(), commit.retention().completeFrom());
  }

  /** The second before which events have expired by now. */
  long expiredBefore() {
    return boundaryAt(clock.earlierNow());
  }

  /**
   * The second before which events may be deleted, or left unread. Deleting cannot be undone, so
   * this goes by a time that the platform has stated. It also keeps the events that a destination
   * is owed.
   */
  public long deletableBefore() throws IOException {
    OptionalLong stated = clock.statedNow();
    long platformNow = stated.isPresent() ? stated.getAsLong() : newestHeldSecond();
    return Math.min(boundaryAt(Math.min(clock.earlierNow(), platformNow)), unreadAndOwedFrom());
  }

  /**
   * A second that the platform's clock has certainly reached, since the platform dated the held
   * events. This takes the median of the newest events, because a single date may be wrong.
   */
  private long newestHeldSecond() throws IOException {
    if (days == 0 || store.data().events() == 0) {
      return TimeRange.EARLIEST;
    }
    try (HeldEvents held = store.heldEvents()) {
      List<Long> newest = held.lastSeconds();
      return newest.get((newest.size() - 1) / 2);
    }
  }

  /**
   * The earliest date of an event that a destination is owed and that the index may have yet to
   * read, as after a long stop. The purge itself keeps the owed events that are already held.
   */
  private long unreadAndOwedFrom() {
    CommitData commit = store.data();
    long checkedBefore = Math.min(commit.completeBefore(), commit.checks().recheckedAt());
    long margin = Math.max(LATE_EVENT_SECONDS, store.positions().longestLookBack());
    return Math.max(store.positions().earliestStart(), checkedBefore - margin);
  }

  /**
   * Moves the start of the index back if it is later than either clock allows. Only a wrong clock
   * can have put the start there. The refill job then fetches what the platform still has.
   */
  public void withdrawAnyEarlyExpiry(IndexUpdate update) throws IOException {
    RetentionState state = update.retention();
    long now = clock.laterNow() + PlatformClock.MARGIN_SECONDS;
    boolean isTooLate = days > 0 && days == state.days() && state.keptFrom() > boundaryAt(now);
    // If held events are dated after now, it is the present clock that is wrong.
    if (isTooLate && newestHeldSecond() <= now) {
      long boundary = expiredBefore();
      logger.warn(
          "The index has dropped the events before {}, which a wrong clock took for expired. It fetches what the platform still has from {} on. Only a backup has any others.",
          Timestamps.format(state.keptFrom()),
          Timestamps.format(boundary));
      long completeFrom = Math.min(state.completeFrom(), update.completeBefore());
      update.setRetention(new RetentionState(days, boundary, completeFrom));
      update.commit();
    }
  }

  private long boundaryAt(long now) {
    return days == 0
        ? TimeRange.EARLIEST
        : Math.max(TimeRange.EARLIEST, now - Duration.ofDays(days).toSeconds());
  }

  /** How many held events callers can see. */
  int retainedEvents() throws IOException {
    CommitData commit = store.data();
    long from = retainedFrom(commit);
    if (from == TimeRange.EARLIEST || !commit.hasBegun()) {
      return commit.events();
    }
    try (HeldEvents held = store.heldEvents()) {
      return held.count(TimeRange.ALL.notBefore(from));
    }
  }

  /**
   * Logs how many events a new or shorter retention removes. An operator can start the gateway
   * offline to see that line without removing anything.
   */
  void announce(boolean isOffline) throws IOException {
    CommitData commit = store.data();
    int before = commit.retention().days();
    if (days == 0 || (before > 0 && before <= days) || !commit.hasBegun()) {
      return;
    }
    long boundary = expiredBefore();
    try (HeldEvents held = store.heldEvents()) {
      logger.warn(
          "audit.index.retention={}d {} {} of the index's {} events: those dated before {}.",
          days,
          isOffline ? "hides, and but for audit.index.offline would remove," : "removes",
          held.count(TimeRange.ALL.before(boundary)),
          commit.events(),
          Timestamps.format(boundary));
    }
  }
}
