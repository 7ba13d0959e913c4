package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import org.apache.lucene.document.LongField;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortedNumericSelector;

/**
 * The events of one commit, for comparing with the platform's. An event is named by its Lucene
 * document number, <i>doc</i>. Those numbers follow the log's order, and are valid only in this
 * instance. The methods block and are not thread-safe, and the instance must be closed.
 */
public final class HeldEvents implements AutoCloseable {
  public static final int NOT_HELD = DocumentReader.NONE;

  /** With this many events, one or two misdated events do not move the median. */
  private static final int LAST_EVENTS = 9;

  private static final Sort OLDEST_FIRST =
      new Sort(LongField.newSortField(IndexFormat.SECOND, false, SortedNumericSelector.Type.MIN));

  private final IndexSnapshot snapshot;
  private final IndexSearcher searcher;
  private final DocumentReader documents;

  HeldEvents(IndexSnapshot snapshot) {
    this.snapshot = snapshot;
    this.searcher = snapshot.searcher();
    this.documents = snapshot.documents();
  }

  public long completeBefore() {
    return snapshot.data().completeBefore();
  }

  /** The document of the event with this id, or {@link #NOT_HELD}. */
  public int docOf(String id) throws IOException {
    return documents.find(id);
  }

  public AuditEvent at(int doc) throws IOException {
    return StoredJson.toEvent(documents.json(doc));
  }

  /** Whether the held event has the same content as the listed event, which must have its JSON. */
  public boolean isSame(int doc, AuditEvent event) throws IOException {
    return StoredJson.haveSameContent(documents.json(doc), requireNonNull(event.json()));
  }

  public boolean isReported(int doc, Finding finding) throws IOException {
    return documents.findings(doc).contains(finding);
  }

  public int count(TimeRange range) throws IOException {
    return searcher.count(EventQueries.within(range));
  }

  /** The start of the range, up to the end of the second in which it has this many events. */
  public TimeRange startOf(TimeRange range, int events) throws IOException {
    ScoreDoc[] oldest = searcher.search(EventQueries.within(range), events, OLDEST_FIRST).scoreDocs;
    return oldest.length < events
        ? range
        : range.before(documents.second(oldest[events - 1].doc) + 1);
  }

  public BitSet docsIn(TimeRange range) throws IOException {
    BitSet docs = new BitSet();
    snapshot.visit(
        EventQueries.within(range),
        0,
        (segment, matches) -> {
          while (matches.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
            docs.set(
                segment.docBase + matches.docID(), DocumentReader.isLive(segment, matches.docID()));
          }
          return true;
        });
    return docs;
  }

  /** The dates of the last few events in the log's order, earliest date first. */
  public List<Long> lastSeconds() throws IOException {
    List<Long> seconds = new ArrayList<>();
    int doc = documents.eventBefore(searcher.getIndexReader().maxDoc());
    for (;
        doc != DocumentReader.NONE && seconds.size() < LAST_EVENTS;
        doc = documents.eventBefore(doc)) {
      seconds.add(documents.second(doc));
    }
    Collections.sort(seconds);
    return seconds;
  }

  /**
   * Returns false if this index has given the arrival number to another event, or has not used the
   * number yet.
   */
  public boolean agreesWith(Arrival arrival) throws IOException {
    Integer doc =
        new ArrivalOrder(searcher.getIndexReader())
            .first(1, arrival.number() - 1, TimeRange.EARLIEST)
            .get(arrival.number());
    return doc == null
        ? arrival.number() < snapshot.data().nextArrival() // The event has expired.
        : at(doc).id().equals(arrival.eventId());
  }

  public boolean anyNames(Entity.Reference entity) throws IOException {
    return new Reachability(snapshot, TimeRange.EARLIEST).isNamed(entity);
  }

  /** Every id in the events' {@code tenant_ids}. */
  public List<String> tenantIds() throws IOException {
    return snapshot.valuesOf(EventAttribute.TENANT);
  }

  @Override
  public void close() {
    snapshot.close();
  }
}
