package dev.auditgateway.index;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where the log begins: {@code audit.index.retention} ago, by the earlier of the two clocks. */
record Retention(int days, IndexStore store, PlatformClock clock) {

  private static final Logger log = LoggerFactory.getLogger("audit.index");

  /** Where the log begins for a caller who reads this commit. */
  long retainedFrom(CommitData commit) {
    return Math.max(expiredBefore(), commit.retention().completeFrom());
  }

  /** The second before which events have expired by now. */
  long expiredBefore() {
    return boundaryAt(clock.earlierNow());
  }

  /** Where the part of the log begins that is read from the platform and compared. */
  long comparedFrom() {
    CommitData commit = store.data();
    TimeRange missing = commit.retention().missing();
    return missing.isEmpty() ? retainedFrom(commit) : missing.from();
  }

  /**
   * The second before which events may be deleted. That cannot be undone, so our own clock is never
   * enough. Until the platform answers, the last sync is all that is known of its clock.
   */
  long deletableBefore() {
    long platformNow = clock.heardNow().orElse(store.data().completeBefore());
    return boundaryAt(Math.min(clock.earlierNow(), platformNow));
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

  /** Says what a new or shorter value does. Offline, that is a way to try one out. */
  void announce(boolean isOffline) throws IOException {
    CommitData commit = store.data();
    int before = commit.retention().days();
    if (days == 0 || (before > 0 && before <= days) || !commit.hasBegun()) {
      return;
    }
    long boundary = expiredBefore();
    try (HeldEvents held = store.heldEvents()) {
      log.warn(
          "audit.index.retention={}d {} {} of the index's {} events: those dated before {}.",
          days,
          isOffline ? "hides, and but for audit.index.offline would remove," : "removes",
          held.count(TimeRange.ALL.before(boundary)),
          commit.events(),
          Timestamps.format(boundary));
    }
  }
}
