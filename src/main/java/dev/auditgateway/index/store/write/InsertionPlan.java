package dev.auditgateway.index.store.write;

import static dev.auditgateway.index.store.DocumentReader.NONE;

import com.carrotsearch.hppc.IntArrayList;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.util.BitSet;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.search.FieldDoc;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.Sort;

/**
 * Decides where each new event of a listing goes. A listing is some of the platform's events in its
 * order, with the stored events that are next to the new ones.
 *
 * <p>A late event goes before the stored events that are listed after it. If no stored event is
 * listed after it, the late event goes before the stored event that the listing would have come to
 * next. Any other new event goes at the end, where readers of the unindexed part have been seeing
 * it.
 */
final class InsertionPlan {
  /** The event is stored already. */
  static final int NOWHERE = -1;

  static final int AT_THE_END = Integer.MAX_VALUE;

  private final IndexSearcher searcher;
  private final DocumentReader stored;

  /** For each event of the listing: the document that it goes before, or one of the constants. */
  private final IntArrayList targets = new IntArrayList();

  private int lateEvents;

  /**
   * The listing has no event dated before {@code from}.
   *
   * @param complete the time for which the index was thought to have every event
   */
  InsertionPlan(IndexReader index, Iterable<AuditEvent> listing, long from, TimeRange complete)
      throws IOException {
    this.searcher = IndexSnapshot.searcherOf(index);
    this.stored = new DocumentReader(index);
    IntArrayList storedDocs = new IntArrayList();
    BitSet late = new BitSet();
    int lastStoredDoc = NONE;
    for (AuditEvent event : listing) {
      int doc = stored.find(event.id());
      late.set(targets.size(), doc == NONE && event.second() < complete.to());
      lateEvents += doc == NONE && complete.contains(event.second()) ? 1 : 0;
      targets.add(doc == NONE ? AT_THE_END : NOWHERE);
      // An event whose date has changed may have been moved, so it shows no place.
      boolean marksAPlace = doc != NONE && stored.second(doc) == event.second();
      storedDocs.add(marksAPlace ? doc : AT_THE_END);
      lastStoredDoc = marksAPlace ? doc : lastStoredDoc;
    }
    // Use the earliest successor, because an event whose place was never learned is stored later
    // than the platform lists it.
    int successor = late.isEmpty() ? AT_THE_END : nextInRange(lastStoredDoc, from);
    for (int i = targets.size() - 1; i >= 0; i--) {
      successor = Math.min(successor, storedDocs.get(i));
      if (late.get(i)) {
        targets.set(i, successor);
      }
    }
  }

  /**
   * Finds the next stored event that is dated from a second on. A single date may be wrong, so the
   * event after it must be in that range too.
   */
  private int nextInRange(int after, long from) throws IOException {
    Query inRange = EventQueries.within(TimeRange.ALL.notBefore(from));
    ScoreDoc last = after == NONE ? null : new FieldDoc(after, Float.NaN, new Object[] {after});
    while (true) {
      ScoreDoc[] next = searcher.searchAfter(last, inRange, 1, Sort.INDEXORDER).scoreDocs;
      if (next.length == 0) {
        return AT_THE_END;
      }
      last = next[0];
      int successor = stored.eventAfter(last.doc);
      if (successor == NONE || stored.second(successor) >= from) {
        return last.doc;
      }
    }
  }

  int target(int indexInListing) {
    return targets.get(indexInListing);
  }

  /** How many new events are dated in the time that was thought complete. */
  int lateEvents() {
    return lateEvents;
  }
}
