package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.ArrivalOrder;
import dev.auditgateway.index.store.ArrivalOrder.DocRange;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventFilter;
import java.io.IOException;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.SortedNumericDocValues;

/**
 * The dates of the first matching events to arrive between two arrival numbers. They come from the
 * index's columns, which is many times quicker than loading the events.
 *
 * @param secondsByArrival each event's date, by its arrival number
 */
public record ArrivalDates(NavigableMap<Long, Long> secondsByArrival) {

  /** This many take about 9 MiB of the heap. */
  private static final int MAX_EVENTS = 100_000;

  /** Whether more matching events may have arrived after the last of these. */
  public boolean hasMore() {
    return secondsByArrival.size() == MAX_EVENTS;
  }

  /** Both arrival numbers are exclusive. */
  static ArrivalDates read(SnapshotReader reader, EventFilter filter, long after, long before)
      throws IOException {
    NavigableMap<Long, Long> found = new TreeMap<>();
    Set<Integer> irregulars = Set.copyOf(reader.documents().irregulars());
    DocRange docs = new ArrivalOrder(reader.searcher().getIndexReader()).docsBetween(after, before);
    reader.visit(
        FilterQueries.candidates(reader, filter),
        docs.from(),
        (segment, matches) -> {
          reader.checkNotCancelled();
          NumericDocValues numbers = DocValues.getNumeric(segment.reader(), IndexFormat.NUMBER);
          SortedNumericDocValues seconds =
              DocValues.getSortedNumeric(segment.reader(), IndexFormat.SECOND);
          long limit = found.size() < MAX_EVENTS ? before : found.lastKey();
          for (int doc = matches.nextDoc();
              doc < docs.to() - segment.docBase;
              doc = matches.nextDoc()) {
            long number = numbers.advanceExact(doc) ? numbers.longValue() : after;
            if (after < number
                && number < limit
                && DocumentReader.isLive(segment, doc)
                && seconds.advanceExact(doc)
                && (!irregulars.contains(segment.docBase + doc)
                    || isMatch(filter, segment.docBase + doc, reader))) {
              found.put(number, seconds.nextValue());
              if (found.size() > MAX_EVENTS) {
                limit = found.pollLastEntry().getKey();
              }
            }
          }
          return segment.docBase + segment.reader().maxDoc() < docs.to();
        });
    return new ArrivalDates(found);
  }

  /** No query can tell whether an irregular event matches, so the event itself is tested. */
  private static boolean isMatch(EventFilter filter, int irregular, SnapshotReader reader)
      throws IOException {
    UpstreamPage page = reader.redactedPageOf(irregular);
    boolean matches = filter.matcher(page.entities()).test(page.events().get(0));
    reader.heap().releaseAll();
    return matches;
  }
}
