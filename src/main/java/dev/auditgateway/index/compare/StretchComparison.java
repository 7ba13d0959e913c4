package dev.auditgateway.index.compare;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.index.InsertionSearch;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.SpooledPages;
import dev.auditgateway.index.store.Discrepancy;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.ContinuationChain;
import dev.auditgateway.platform.PageSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/**
 * Compares one stretch of time with the platform. It files in what the index lacks. If a held event
 * seems changed or removed, it reads the stretch again, and reports what both readings agree on.
 */
record StretchComparison(JobContext context, Findings findings) {
  private static final int OLDEST_EVENTS = 16;
  private static final int MAX_IDS_PER_COMMIT = 10_000;

  /**
   * Returns false if the stretch has too many events for its plan. Those that were new are then
   * held, but it has yet to be compared.
   *
   * @param whenDone is committed once the whole stretch has been compared
   */
  boolean run(Stretch stretch, IndexUpdater.Change whenDone) throws IOException {
    try (StretchReading first = new StretchReading(stretch, context)) {
      boolean isWhole = first.read();
      fileInNewEvents(first);
      if (!isWhole) {
        return false;
      }
      if (first.hasDiscrepancies()) {
        try (StretchReading second = new StretchReading(stretch, context)) {
          if (!second.read()) {
            return false;
          }
          findings.report(Discrepancy.CHANGED, second.changedAsIn(first));
          reportRemoved(
              stretch.range(), second.held(), id -> first.hasListed(id) || second.hasListed(id));
        }
      }
      context
          .updater()
          .update(
              update -> {
                first.listing().pages().storeRows(update);
                whenDone.apply(update);
                update.commit();
              });
      findings.addCompared(first.listedEvents());
      return true;
    }
  }

  private void fileInNewEvents(StretchReading reading) throws IOException {
    HeldEvents held = reading.held();
    InsertionSearch placement =
        new InsertionSearch(
            new BatchTarget(held, findings),
            reading.listing().pages(),
            held.completeBefore(),
            context);
    try {
      placement.run(second -> {});
    } catch (AuditException unreadableNeighbour) {
      context.probe();
      placement.storeAsListed();
    }
  }

  /**
   * The platform's retention may go by date or by order. So an event counts as removed only if the
   * platform still lists older ones in both senses.
   */
  private void reportRemoved(TimeRange stretch, HeldEvents held, Predicate<String> isListed)
      throws IOException {
    long firstSecond = TimeRange.LATEST;
    int firstPosition = Integer.MAX_VALUE;
    TimeRange retained = new TimeRange(context.store().data().retention().keptFrom(), stretch.to());
    for (AuditEvent event : retained.isEmpty() ? List.<AuditEvent>of() : oldestListed(retained)) {
      int position = held.positionOf(event.id());
      firstSecond = Math.min(firstSecond, event.second());
      firstPosition =
          position == HeldEvents.NOT_HELD ? firstPosition : Math.min(firstPosition, position);
    }
    BitSet suspects = held.positionsIn(stretch.notBefore(firstSecond + 1));
    List<String> ids = new ArrayList<>();
    for (int position = suspects.nextSetBit(firstPosition);
        position >= 0;
        position = suspects.nextSetBit(position + 1)) {
      String id = held.at(position).id();
      if (!isListed.test(id) && !held.isReported(position, Discrepancy.REMOVED)) {
        ids.add(id);
      }
      if (ids.size() == MAX_IDS_PER_COMMIT) {
        findings.report(Discrepancy.REMOVED, ids);
        ids.clear();
      }
    }
    findings.report(Discrepancy.REMOVED, ids);
  }

  /** The first few events that the platform lists in the range. */
  List<AuditEvent> oldestListed(TimeRange range) {
    PageSource source = context.source();
    return requireNonNullElse(
        new ContinuationChain(source, range, null)
            .firstEvents(Math.min(OLDEST_EVENTS, source.pageSize()))
            .block(),
        List.of());
  }

  /** Changes the index only for each batch, so that a long walk delays no sync. */
  private record BatchTarget(HeldEvents held, Findings findings) implements InsertionSearch.Target {
    @Override
    public long completeBefore() {
      return held.completeBefore();
    }

    @Override
    public boolean contains(String id) throws IOException {
      return held.positionOf(id) != HeldEvents.NOT_HELD;
    }

    @Override
    public void store(SpooledPages listing, long from) throws IOException {
      findings.fileIn(listing, from);
    }
  }
}
