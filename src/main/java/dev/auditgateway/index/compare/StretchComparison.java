package dev.auditgateway.index.compare;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.index.InsertionSearch;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.SpooledPages;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.ContinuationChain;
import dev.auditgateway.platform.PageSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/**
 * Compares one stretch of time with the platform. Events that the index lacks are inserted. If a
 * held event seems to have been changed or removed, the stretch is read again, and only what both
 * readings agree on is reported.
 */
record StretchComparison(JobContext context, Findings findings) {
  private static final int OLDEST_EVENTS = 16;
  private static final int MAX_IDS_PER_COMMIT = 10_000;

  /**
   * Returns false if the stretch has more events than were planned for. The new events that were
   * read have then been stored, but the stretch has yet to be compared.
   *
   * @param whenDone is committed once the whole stretch has been compared
   */
  boolean run(Stretch stretch, IndexUpdater.Change whenDone) throws IOException {
    try (StretchReading first = new StretchReading(stretch, context)) {
      boolean isWhole = first.read();
      insertNewEvents(first);
      if (!isWhole) {
        return false;
      }
      if (first.hasDiscrepancies()) {
        try (StretchReading second = new StretchReading(stretch, context)) {
          if (!second.read()) {
            return false;
          }
          findings.report(Finding.CHANGED, second.changedAsIn(first));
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

  private void insertNewEvents(StretchReading reading) throws IOException {
    HeldEvents held = reading.held();
    InsertionSearch search =
        new InsertionSearch(
            new BatchTarget(held, findings),
            reading.listing().pages(),
            held.completeBefore(),
            context);
    try {
      search.run(second -> {});
    } catch (AuditException unreadableNeighbour) {
      context.probe();
      search.storeAsListed();
    }
  }

  /**
   * Reports the held events that the platform has removed. The platform's own retention may drop
   * events by their dates or by their order. So an event counts as removed only if the platform
   * still lists an event with an earlier date, and an event that comes earlier in the log.
   */
  private void reportRemoved(TimeRange stretch, HeldEvents held, Predicate<String> isListed)
      throws IOException {
    long firstSecond = TimeRange.LATEST;
    int firstDoc = Integer.MAX_VALUE;
    TimeRange retained = new TimeRange(context.store().data().retention().keptFrom(), stretch.to());
    for (AuditEvent event : retained.isEmpty() ? List.<AuditEvent>of() : oldestListed(retained)) {
      int doc = held.docOf(event.id());
      firstSecond = Math.min(firstSecond, event.second());
      firstDoc = doc == HeldEvents.NOT_HELD ? firstDoc : Math.min(firstDoc, doc);
    }
    BitSet suspects = held.docsIn(stretch.notBefore(firstSecond + 1));
    List<String> ids = new ArrayList<>();
    for (int doc = suspects.nextSetBit(firstDoc); doc >= 0; doc = suspects.nextSetBit(doc + 1)) {
      String id = held.at(doc).id();
      if (!isListed.test(id) && !held.isReported(doc, Finding.REMOVED)) {
        ids.add(id);
      }
      if (ids.size() == MAX_IDS_PER_COMMIT) {
        findings.report(Finding.REMOVED, ids);
        ids.clear();
      }
    }
    findings.report(Finding.REMOVED, ids);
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

  /** Takes the write lock only to store a batch, so that a long search delays no sync. */
  private record BatchTarget(HeldEvents held, Findings findings) implements InsertionSearch.Target {
    @Override
    public long completeBefore() {
      return held.completeBefore();
    }

    @Override
    public boolean contains(String id) throws IOException {
      return held.docOf(id) != HeldEvents.NOT_HELD;
    }

    @Override
    public void store(SpooledPages listing, long from) throws IOException {
      findings.insert(listing, from);
    }
  }
}
