package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.LogTime;
import dev.auditgateway.platform.RecentIds;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.ResumeHints;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Gives stored events the cursors that a forward walk of the platform would give them, but with no
 * continuation. A gateway with no index can therefore resume from these cursors.
 */
final class ForwardCursors {
  /** After this many events, a {@link LogTime} no longer depends on where it started. */
  private static final int NEIGHBOURS = 4;

  private final DocumentReader documents;
  private final Coverage coverage;
  private final RecentIds recentIds;

  /** The last event that was given a cursor, preceded by its neighbours. */
  private final Deque<Dated> run = new ArrayDeque<>();

  private record Dated(int doc, long second) {}

  ForwardCursors(DocumentReader documents, Coverage coverage, Cursor start) {
    this.documents = documents;
    this.coverage = coverage;
    this.recentIds = new RecentIds(start, coverage.settleSeconds());
  }

  /**
   * Returns a cursor for each event. The events are those of the first documents, in the same
   * order.
   */
  List<Cursor> of(List<Integer> docs, List<AuditEvent> events) throws IOException {
    List<Cursor> cursors = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      cursors.add(cursorAt(docs.get(i), events.get(i)));
    }
    return cursors;
  }

  private Cursor cursorAt(int doc, AuditEvent event) throws IOException {
    moveRunTo(doc);
    LogTime time = new LogTime(TimeRange.EARLIEST);
    int anchorDoc = doc;
    for (Dated at : run) {
      if (at.second() <= coverage.now() + coverage.settleSeconds()) {
        time.pass(at.second());
      }
      anchorDoc = at.second() < time.get() - coverage.settleSeconds() ? anchorDoc : at.doc();
    }
    Cursor anchor =
        anchorDoc == doc ? null : Cursor.at(StoredJson.toEvent(documents.json(anchorDoc)), null);
    recentIds.add(event, time.get());
    return new Cursor(
        event.second(),
        event.id(),
        null,
        new ResumeHints(time.get(), anchor, recentIds.at(time.get())));
  }

  private void moveRunTo(int doc) throws IOException {
    if (!run.isEmpty() && run.getLast().doc() == doc - 1) {
      run.addLast(new Dated(doc, documents.second(doc)));
      if (run.size() > NEIGHBOURS + 1) {
        run.removeFirst();
      }
      return;
    }
    run.clear();
    for (int at = doc;
        at != DocumentReader.NONE && run.size() <= NEIGHBOURS;
        at = documents.eventBefore(at)) {
      run.addFirst(new Dated(at, documents.second(at)));
    }
  }
}
