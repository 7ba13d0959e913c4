package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.DocumentReader.NONE;

import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.read.IndexPage.Next;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventPageRequest;
import java.io.IOException;
import java.util.List;

/** Reads a page in the platform's order, which is the order of the documents. */
final class ForwardPager {
  private final SnapshotReader reader;
  private final EventPageRequest request;
  private final Coverage coverage;
  private TimeRange range;
  private int start;
  private int end;
  private boolean endsInTheIndex;

  ForwardPager(SnapshotReader reader, EventPageRequest request, Coverage coverage) {
    this.reader = reader;
    this.request = request;
    this.coverage = coverage;
    this.range = request.filter().rangeToRead();
    this.end = reader.searcher().getIndexReader().maxDoc();
  }

  IndexPage read() throws IOException {
    Cursor from = request.from();
    Cursor until = request.until();
    if (until != null) {
      endAt(until);
    }
    endsInTheIndex |= range.isEmpty() || range.to() <= coverage.completeBefore();
    PageLoader loader = new PageLoader(reader);
    if (from != null && !startAfter(from)) {
      return new IndexPage(
          List.of(),
          loader.toPage(coverage.now()),
          endsInTheIndex ? Next.NOTHING : Next.AT_THE_CURSOR);
    }
    if (request.settledOnly()) {
      endAtFirstUnsettled();
    }
    Cursor previous = from != null ? from : Cursor.before(range.from(), null);
    List<Integer> docs =
        reader.first(
            request.size(),
            FilterQueries.candidates(reader, request.filter().in(range)),
            start,
            end);
    List<AuditEvent> events = loader.load(docs);
    List<Cursor> cursors =
        new ForwardCursors(reader.documents(), coverage, previous).of(docs, events);
    Next after = endsInTheIndex ? Next.NOTHING : Next.BEYOND_THE_INDEX;
    boolean isCutShort = docs.size() == request.size() || events.size() < docs.size();
    return new IndexPage(cursors, loader.toPage(coverage.now()), isCutShort ? Next.MORE : after);
  }

  /** Returns false if the cursor is beyond the index. */
  private boolean startAfter(Cursor cursor) throws IOException {
    if (!cursor.isAtEvent()) {
      range = range.notBefore(cursor.second());
      return true;
    }
    int doc = reader.documents().find(cursor.eventId());
    if (doc == NONE) {
      doc = anchorOf(cursor);
    }
    if (doc != NONE) {
      start = doc + 1;
    } else if (isBeyondTheIndex(cursor)) {
      return false;
    } else {
      // The event is gone, so resume by time: a repeat is better than a gap.
      range = range.notBefore(cursor.earliestTime());
    }
    return true;
  }

  private void endAt(Cursor cursor) throws IOException {
    if (!cursor.isAtEvent()) {
      range = range.before(cursor.second());
      return;
    }
    int doc = reader.documents().find(cursor.eventId());
    int anchor = doc == NONE ? anchorOf(cursor) : NONE;
    if (doc != NONE || anchor != NONE) {
      end = doc != NONE ? doc : anchor + 1;
      endsInTheIndex = true;
    } else if (!isBeyondTheIndex(cursor)) {
      range = range.before(cursor.latestTime() + coverage.settleSeconds() + 1);
    }
  }

  /**
   * Finds the document of a cursor's anchor, for a cursor whose event appeared late and has yet to
   * be inserted.
   */
  private int anchorOf(Cursor cursor) throws IOException {
    return cursor.second() < coverage.completeBefore()
        ? reader.documents().find(cursor.anchorOrSelf().eventId())
        : NONE;
  }

  /** Call this only for a cursor whose event is not stored. */
  private boolean isBeyondTheIndex(Cursor cursor) {
    return cursor.anchorOrSelf().second() >= coverage.completeBefore()
        || cursor.second() >= coverage.completeBefore();
  }

  /**
   * Ends the page before the first unsettled event. The index has such an event only if a late
   * event was listed after it.
   */
  private void endAtFirstUnsettled() throws IOException {
    TimeRange unsettled =
        range
            .notBefore(
                Math.max(coverage.completeBefore(), coverage.now() - 2 * coverage.settleSeconds()))
            .before(coverage.now() + coverage.settleSeconds() + 1);
    for (int doc : reader.first(1, EventQueries.within(unsettled), start, end)) {
      end = doc;
      endsInTheIndex = true;
    }
  }
}
