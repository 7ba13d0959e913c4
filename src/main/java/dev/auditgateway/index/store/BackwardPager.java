package dev.auditgateway.index.store;

import dev.auditgateway.index.store.IndexPage.Next;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.MatchNoDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.SortedNumericSelector;

/**
 * Reads a page newest first and, within a second, in the reverse of the platform's order.
 *
 * <p>Lucene would visit every match to sort that way, so this sorts only a window of time before
 * the cursor. Windows grow until they hold enough events, and are halved if they hold far too many.
 */
record BackwardPager(SnapshotReader reader, EventPageRequest request, Coverage coverage) {
  private static final long FIRST_WIDTH_SECONDS = 512;
  private static final int GROWTH = 8;
  private static final int MAX_TO_SORT = 16_384;
  private static final Sort NEWEST_FIRST =
      new Sort(
          LongField.newSortField(IndexFormat.SECOND, true, SortedNumericSelector.Type.MIN),
          new SortField(null, SortField.Type.DOC, true));

  IndexPage read() throws IOException {
    TimeRange range = request.filter().rangeToRead().before(coverage.completeBefore());
    List<Query> excluded = new ArrayList<>();
    Cursor from = request.from();
    if (from != null) {
      range = range.before(from.second() + (from.isAtEvent() ? 1 : 0));
      excluded.add(partOfItsSecond(from, true));
    }
    Cursor until = request.until();
    if (until != null) {
      range = range.notBefore(until.second());
      excluded.add(partOfItsSecond(until, false));
    }
    List<Integer> docs = newest(range, excluded);
    PageLoader loader = new PageLoader(reader);
    List<EventEdge> edges =
        loader.load(docs).stream()
            .map(event -> new EventEdge(event, Cursor.at(event, null)))
            .toList();
    boolean isCutShort = docs.size() == request.size() || edges.size() < docs.size();
    return new IndexPage(
        edges, loader.toPage(coverage.now()), isCutShort ? Next.MORE : Next.NOTHING);
  }

  /**
   * Matches the cursor's event, and the later or earlier events of its second. If that event is
   * gone, it matches nothing: a repeat is better than a gap.
   */
  private Query partOfItsSecond(Cursor cursor, boolean later) throws IOException {
    int doc = reader.documents().find(cursor.eventId());
    if (doc == DocumentReader.NONE) {
      return new MatchNoDocsQuery();
    }
    int number = reader.documents().number(doc);
    return new BooleanQuery.Builder()
        .add(LongField.newExactQuery(IndexFormat.SECOND, cursor.second()), Occur.FILTER)
        .add(
            NumericDocValuesField.newSlowRangeQuery(
                IndexFormat.NUMBER, later ? number : 0, later ? Long.MAX_VALUE : number),
            Occur.FILTER)
        .build();
  }

  private List<Integer> newest(TimeRange range, List<Query> excluded) throws IOException {
    List<Integer> docs = new ArrayList<>();
    TimeRange unread = range;
    long width = FIRST_WIDTH_SECONDS;
    long tooDenseFrom = -TimeRange.LATEST;
    while (!unread.isEmpty() && docs.size() < request.size()) {
      reader.checkNotCancelled();
      TimeRange window = unread.notBefore(unread.to() - width);
      if (tooDenseFrom < unread.to()) {
        window = window.notBefore((tooDenseFrom + unread.to()) / 2);
      }
      BooleanQuery.Builder builder =
          new BooleanQuery.Builder()
              .add(FilterQueries.candidates(reader, request.filter().in(window)), Occur.FILTER);
      excluded.forEach(events -> builder.add(events, Occur.MUST_NOT));
      Query query = builder.build();
      int matches = reader.searcher().count(query);
      if (matches > MAX_TO_SORT && window.to() - window.from() > 1) {
        tooDenseFrom = window.from();
        continue;
      }
      if (matches > 0) {
        for (ScoreDoc hit :
            reader.searcher().search(query, request.size() - docs.size(), NEWEST_FIRST).scoreDocs) {
          docs.add(hit.doc);
        }
      }
      unread = unread.before(window.from());
      width = Math.min(width * GROWTH, TimeRange.LATEST);
    }
    return docs;
  }
}
