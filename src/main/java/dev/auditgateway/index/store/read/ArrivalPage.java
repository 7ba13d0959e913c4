package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.ArrivalOrder;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.Cursor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;

/**
 * The next events in the order of arrival. It is empty only if there are none.
 *
 * @param arrivals one for each event of the page
 * @param cursors likewise
 */
public record ArrivalPage(List<Arrival> arrivals, List<Cursor> cursors, UpstreamPage page) {

  static ArrivalPage read(SnapshotReader reader, Coverage coverage, Position position, int size)
      throws IOException {
    NavigableMap<Long, Integer> found =
        new ArrivalOrder(reader.searcher().getIndexReader())
            .first(size, position.last().number(), position.range().from());
    List<Integer> docs = new ArrayList<>();
    for (int doc : found.values()) {
      // A cursor lists the page's earlier events as behind it, so a late event starts a new page.
      if (!docs.isEmpty() && doc < docs.get(docs.size() - 1)) {
        break;
      }
      docs.add(doc);
    }
    PageLoader loader = new PageLoader(reader);
    List<AuditEvent> events = loader.load(docs);
    Iterator<Long> numbers = found.keySet().iterator();
    List<Arrival> arrivals = new ArrayList<>();
    events.forEach(event -> arrivals.add(new Arrival(numbers.next(), event.id())));
    Cursor start = Cursor.before(TimeRange.EARLIEST, null);
    List<Cursor> cursors = new ForwardCursors(reader.documents(), coverage, start).of(docs, events);
    return new ArrivalPage(arrivals, cursors, loader.toPage(coverage.now()));
  }
}
