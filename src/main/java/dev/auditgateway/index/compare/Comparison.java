package dev.auditgateway.index.compare;

import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.TimeRanges;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;

/**
 * Compares a time range of the index with the platform, for a {@link RecheckJob} or a {@link
 * ReconciliationJob}.
 *
 * <p>The comparison goes one stretch at a time, oldest first, and commits after each stretch. A
 * stretch has a few thousand held events, so a longer range needs no more heap. If a stretch cannot
 * be read although the platform answers other queries, the stretch is halved, and each half is
 * tried. Halving goes on down to one second. A second that still fails is recorded as unreadable,
 * and the comparison continues after it.
 */
final class Comparison {
  private static final int PAGES_PER_STRETCH = 32;

  /**
   * This many halvings narrow any stretch to one second. More failures in a row mean that a whole
   * region is unreadable, so halving stops.
   */
  private static final int MAX_FAILURES_IN_A_ROW = 40;

  private final IndexStore store;
  private final JobContext context;

  private final Findings findings;
  private final StretchComparison stretches;
  private final int eventsPerStretch;
  private int failuresInARow;

  /** Records how far the comparison has come, in the same commit as the stretch. */
  interface Checkpoint {
    Checkpoint NONE = (update, second) -> {};

    void reach(IndexUpdate update, long second) throws IOException;
  }

  Comparison(JobContext context) {
    this.store = context.store();
    this.context = context;

    this.findings = new Findings(context);
    this.stretches = new StretchComparison(context, findings);
    this.eventsPerStretch = PAGES_PER_STRETCH * context.source().pageSize();
  }

  /** Compares the part of the range that has not expired and is before {@code completeBefore}. */
  void run(TimeRange range, Checkpoint checkpoint) throws IOException {
    TimeRange rest = retained(range).before(store.data().completeBefore());
    if (!rest.isEmpty()) {
      compare(
          rest,
          firstStretchOf(rest).equals(rest) ? rest.from() : firstListedSecond(rest),
          checkpoint);
    }
  }

  private TimeRange retained(TimeRange range) {
    return range.notBefore(store.data().retention().keptFrom());
  }

  private void compare(TimeRange range, long firstListed, Checkpoint checkpoint)
      throws IOException {
    TimeRange rest = range;
    long droppedBefore = firstListed;
    while (!rest.isEmpty()) {
      TimeRange next = rest.before(firstStretchOf(rest.notBefore(droppedBefore)).to());
      if (tryStretch(new Stretch(next, droppedBefore, eventsPerStretch), checkpoint)) {
        rest = retained(rest.notBefore(next.to()));
      }
      droppedBefore = rest.from();
    }
  }

  private TimeRange firstStretchOf(TimeRange range) throws IOException {
    try (HeldEvents held = store.heldEvents()) {
      return held.startOf(range, eventsPerStretch);
    }
  }

  /**
   * Finds where the platform's log begins. One stretch can then span all the events that the
   * platform has dropped, which may be most of the index.
   */
  private long firstListedSecond(TimeRange range) {
    try {
      return stretches.oldestListed(range).stream()
          .mapToLong(AuditEvent::second)
          .min()
          .orElse(range.to());
    } catch (AuditException unreadable) {
      return range.from(); // The first stretch will meet the same failure.
    }
  }

  /** Returns false if the stretch has proved too large, and must be planned again. */
  private boolean tryStretch(Stretch planned, Checkpoint checkpoint) throws IOException {
    TimeRange stretch = planned.range();
    try {
      long comparedBefore = findings.compared();
      boolean isDone =
          stretches.run(
              planned,
              update -> {
                update.changeChecks(
                    checks -> checks.withUnreadable(checks.unreadable().minus(stretch)));
                checkpoint.reach(update, stretch.to());
              });
      failuresInARow = findings.compared() > comparedBefore ? 0 : failuresInARow;
      return isDone;
    } catch (AuditException failure) {
      context.probe();
      long middle = (stretch.from() + stretch.to()) / 2;
      if (middle > stretch.from() && ++failuresInARow <= MAX_FAILURES_IN_A_ROW) {
        compare(stretch.before(middle), stretch.from(), checkpoint);
        compare(stretch.notBefore(middle), middle, checkpoint);
      } else {
        recordUnreadable(stretch, failure, checkpoint);
      }
      return true;
    }
  }

  private void recordUnreadable(TimeRange stretch, AuditException failure, Checkpoint checkpoint)
      throws IOException {
    TimeRanges known = store.data().checks().unreadable();
    boolean isNew = !known.plus(stretch).equals(known);
    if (isNew) {
      store.verify(); // Rule out a damaged file, which fails just as an unusable answer does.
    }
    context
        .updater()
        .update(
            update -> {
              update.changeChecks(
                  checks -> checks.withUnreadable(checks.unreadable().plus(stretch)));
              checkpoint.reach(update, stretch.to());
              update.commit();
            });
    context.errors().reportUnreadable(stretch, failure, isNew);
  }

  String summary() {
    return findings.summary();
  }
}
