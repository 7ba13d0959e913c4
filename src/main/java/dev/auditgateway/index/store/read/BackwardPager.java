package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.read.IndexPage.Next;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventPageRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.LongField;
import org.apache.lucene.search.FieldDoc;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.search.SortedNumericSelector;
import org.jspecify.annotations.Nullable;

/**
 * Reads a page newest first and, within a second, in the reverse of the platform's order.
 *
 * <p>Lucene would visit every match to sort that way, so the pager sorts only a window of time
 * before the cursor. Windows grow until they hold enough events, and are halved if they hold far
 * too many.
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
    Cursor from = request.from();
    if (from != null) {
      range = range.before(from.second() + (from.isAtEvent() ? 1 : 0));
    }
    Cursor until = request.until();
    if (until != null) {
      range = range.notBefore(until.second());
    }
    FieldDoc end = placeOf(until);
    List<Integer> docs =
        newest(range, placeOf(from)).stream()
            .takeWhile(
                hit -> end == null || hit.doc > end.doc || !hit.fields[0].equals(end.fields[0]))
            .map(hit -> hit.doc)
            .toList();
    PageLoader loader = new PageLoader(reader);
    List<Cursor> cursors = loader.load(docs).stream().map(event -> Cursor.at(event, null)).toList();
    boolean isCutShort = docs.size() == request.size() || cursors.size() < docs.size();
    return new IndexPage(
        cursors, loader.toPage(coverage.now()), isCutShort ? Next.MORE : Next.NOTHING);
  }

  /**
   * Returns the cursor's place in the sort, or null if the cursor's event is gone. The event's
   * whole second is then read, because a repeat is better than a gap.
   */
  private @Nullable FieldDoc placeOf(@Nullable Cursor cursor) throws IOException {
    int doc = reader.documents().find(cursor == null ? null : cursor.eventId());
    return cursor == null || doc == DocumentReader.NONE
        ? null
        : new FieldDoc(doc, Float.NaN, new Object[] {cursor.second(), doc});
  }

  private List<FieldDoc> newest(TimeRange range, @Nullable FieldDoc after) throws IOException {
    List<FieldDoc> docs = new ArrayList<>();
    TimeRange unread = range;
    long width = FIRST_WIDTH_SECONDS;
    long tooDenseFrom = -TimeRange.LATEST;
    while (!unread.isEmpty() && docs.size() < request.size()) {
      reader.checkNotCancelled();
      // An offline index's range has no end, but few events are dated after its last sync.
      long end = Math.min(unread.to(), reader.data().completeBefore());
      TimeRange window = unread.notBefore(end - width);
      if (tooDenseFrom < unread.to()) {
        window = window.notBefore((tooDenseFrom + unread.to()) / 2);
      }
      Query query = FilterQueries.candidates(reader, request.filter().in(window));
      int matches = reader.searcher().count(query);
      if (matches > MAX_TO_SORT && window.to() - window.from() > 1) {
        tooDenseFrom = window.from();
        continue;
      }
      if (matches > 0) {
        for (ScoreDoc hit :
            reader
                .searcher()
                .searchAfter(after, query, request.size() - docs.size(), NEWEST_FIRST)
                .scoreDocs) {
          docs.add((FieldDoc) hit);
        }
      }
      unread = unread.before(window.from());
      width = Math.min(width * GROWTH, TimeRange.LATEST);
    }
    return docs;
  }
}
