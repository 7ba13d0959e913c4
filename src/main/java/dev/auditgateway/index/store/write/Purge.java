package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.ArrivalOrder;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.Reachability;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PointValues;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.BytesRef;

/**
 * Takes expired events and erased users out of the index's files.
 *
 * <p>Lucene only marks a deleted document, and its bytes stay until its segment is rewritten. So a
 * purge first deletes, and then rewrites each segment that still has an expired event or any
 * version of a deleted entity's row. It commits each rewrite alone, so it needs room for only one
 * segment. The segments themselves show what is left to do, so an interrupted purge is finished by
 * the next.
 *
 * <p>A purge deletes nothing from the date of the earliest event that a destination has yet to get.
 * For a destination with a threshold, it also keeps the events that must be counted with that one.
 */
public final class Purge {

  private final IndexStore store;
  private final IndexUpdater updater;
  private final Set<String> destinationsBehind = new TreeSet<>();
  private long stepSeconds = 1;
  private long deletedBefore;
  private int events;
  private int entities;
  private boolean hasRewritten;

  public Purge(IndexStore store, IndexUpdater updater) {
    this.updater = updater;
    this.store = store;
  }

  /** A seal has one hash for each UTC day, so what was left of a day could not be verified. */
  public void deleteOnlyWholeDays() {
    stepSeconds = Duration.ofDays(1).toSeconds();
  }

  /**
   * Applies a retention, and deletes the rows of some users. When this returns, no file has any of
   * the deleted data.
   *
   * @param boundary the second before which events are deleted
   */
  public void run(int retentionDays, long boundary, Collection<String> erasedUsers)
      throws IOException {
    updater.update(
        update -> {
          update.setRetention(update.retention().withRetention(retentionDays, boundary));
          // Go by the boundary and not by keptFrom, which a wrong clock may once have put later.
          deletedBefore = beforeAnyUnsentEvent(boundary) / stepSeconds * stepSeconds;
          deleteExpiredEvents(update);
          for (String id : erasedUsers) {
            update.deleteRow(new Reference(EntityKind.USER, id));
          }
          update.commit();
          if (deletedBefore > TimeRange.EARLIEST) {
            deleteUnreachableEntities(update);
            update.commit();
          }
        });
    do {
      updater.update(this::rewriteOneSegment);
    } while (hasRewritten);
  }

  /**
   * Call this with the write lock, so that no event arrives between the search and the deletion.
   */
  private long beforeAnyUnsentEvent(long boundary) throws IOException {
    long earliest = boundary;
    try (IndexSnapshot snapshot = store.acquire()) {
      if (snapshot == null || boundary == TimeRange.EARLIEST) {
        return boundary;
      }
      ArrivalOrder arrivals = new ArrivalOrder(snapshot.searcher().getIndexReader());
      for (Map.Entry<String, Position> destination : store.positions().all().entrySet()) {
        long owed = arrivals.earliestSecondOwed(destination.getValue());
        if (owed < boundary) {
          destinationsBehind.add(destination.getKey());
        }
        long counted = owed - store.positions().lookBackOf(destination.getKey());
        earliest = Math.min(earliest, Math.max(counted, destination.getValue().range().from()));
      }
    }
    return earliest;
  }

  private void deleteExpiredEvents(IndexUpdate update) throws IOException {
    TimeRange expired = TimeRange.ALL.before(deletedBefore);
    events = update.deleteEvents(expired);
    update.changeChecks(checks -> checks.withUnreadable(checks.unreadable().minus(expired)));
  }

  private void deleteUnreachableEntities(IndexUpdate update) throws IOException {
    try (IndexSnapshot snapshot = store.acquire()) {
      if (snapshot == null) {
        return;
      }
      Reachability keptEvents = new Reachability(snapshot, deletedBefore);
      for (EntityKind kind : EntityKind.values()) {
        snapshot
            .entities()
            .visit(
                kind,
                names -> true,
                row -> {
                  if (!keptEvents.reaches(row.reference())) {
                    update.deleteRow(row);
                    entities++;
                  }
                });
      }
    }
  }

  private void rewriteOneSegment(IndexUpdate update) throws IOException {
    hasRewritten = update.rewriteSegment(index -> firstWithRemains(index, deletedBefore));
    if (hasRewritten) {
      update.commit();
    }
  }

  private static OptionalInt firstWithRemains(IndexReader index, long keptFrom) throws IOException {
    DocumentReader documents = new DocumentReader(index);
    for (LeafReaderContext leaf : index.leaves()) {
      LeafReader segment = leaf.reader();
      if (segment.hasDeletions()
          && (hasEventBefore(keptFrom, segment) || hasDeletedEntity(segment, documents))) {
        return OptionalInt.of(leaf.ord);
      }
    }
    return OptionalInt.empty();
  }

  /** A segment's points and terms include those of its deleted documents. */
  private static boolean hasEventBefore(long second, LeafReader segment) throws IOException {
    PointValues seconds = segment.getPointValues(IndexFormat.SECOND);
    return seconds != null && LongPoint.decodeDimension(seconds.getMinPackedValue(), 0) < second;
  }

  private static boolean hasDeletedEntity(LeafReader segment, DocumentReader index)
      throws IOException {
    TermsEnum keys = Terms.getTerms(segment, IndexFormat.ENTITY).iterator();
    for (BytesRef key = keys.next(); key != null; key = keys.next()) {
      if (!index.hasRow(key)) {
        return true;
      }
    }
    return false;
  }

  /** The second before which the purge has deleted events. */
  public long deletedBefore() {
    return deletedBefore;
  }

  /** The destinations for which the purge has kept expired events. */
  public Set<String> destinationsBehind() {
    return destinationsBehind;
  }

  /** How many events the purge has deleted. */
  public int events() {
    return events;
  }

  /** How many entities the purge has deleted because no event leads to them. */
  public int entities() {
    return entities;
  }
}
