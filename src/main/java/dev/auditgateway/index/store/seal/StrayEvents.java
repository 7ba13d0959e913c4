package dev.auditgateway.index.store.seal;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.QueryMatches;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.util.FixedBitSet;

/**
 * Finds the events on which seals and queries would disagree. A seal reaches events by their
 * arrival numbers, and a query by their dates. So a forged event could hide from the seals with no
 * number, another event's number or a number that was never given out. And a sealed event could be
 * hidden from queries.
 */
final class StrayEvents {

  private StrayEvents() {}

  /**
   * Returns the days that have such an event.
   *
   * @param readByDay how many events of each day have been reached by their arrival numbers
   */
  static Set<LocalDate> daysIn(IndexReader index, Map<LocalDate, Long> readByDay)
      throws IOException {
    QueryMatches anyDate =
        new QueryMatches(EventQueries.within(TimeRange.ALL), IndexSnapshot.searcherOf(index));
    Set<LocalDate> days = new TreeSet<>();
    Map<LocalDate, Long> heldByDay = new HashMap<>();
    for (LeafReaderContext segment : index.leaves()) {
      LeafReader reader = segment.reader();
      FixedBitSet queried = anyDate.docsIn(segment);
      NumericDocValues numbers = DocValues.getNumeric(reader, IndexFormat.NUMBER);
      SortedNumericDocValues seconds = DocValues.getSortedNumeric(reader, IndexFormat.SECOND);
      for (int doc = 0; doc < reader.maxDoc(); doc++) {
        boolean isNumbered = numbers.advanceExact(doc);
        boolean isDated = seconds.advanceExact(doc);
        if ((isNumbered || isDated || queried.get(doc)) && DocumentReader.isLive(segment, doc)) {
          LocalDate day = EventDigests.dayOf(isDated ? seconds.nextValue() : TimeRange.EARLIEST);
          heldByDay.merge(day, 1L, Long::sum);
          if (!queried.get(doc)) {
            days.add(day);
          }
        }
      }
    }
    heldByDay.entrySet().removeAll(readByDay.entrySet());
    days.addAll(heldByDay.keySet());
    return days;
  }
}
