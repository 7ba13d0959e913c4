package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventPage;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.upstream.PlatformClock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Makes the cursor from which a subscription sends exactly the events that a page came too early
 * for.
 *
 * <p>A cursor at the log's last event would not do, since a late event is filed behind that. So the
 * cursor lies a settle time in the past, and lists the matching events that the log already had
 * from there on. The subscription skips those.
 *
 * <p>For example, with a settle time of 60 s, a page is read at 12:00:00 and shows B (11:59:40) and
 * A (11:20). The cursor is "from 11:59, except B". If C (11:59:30) appears a moment later, the
 * subscription sends C, and neither A nor B.
 *
 * <p>If the page is at the newest end of its list, the page itself says which of the newest events
 * the log had. Reading those again could find an event that appeared in between, and that event
 * would be neither shown nor sent. So only the events beyond the page's older end are read.
 */
final class LiveCursorReader {
  /** The cursor's format has room for 255 ids. */
  private static final int MAX_EVENTS = 250;

  private final LogView view;
  private final EventPageRequest request;
  private final EventPage page;
  private final long settleSeconds;
  private final long from;

  LiveCursorReader(LogView view, EventPageRequest request, EventPage page, long settleSeconds) {
    this.view = view;
    this.request = request;
    this.page = page;
    this.settleSeconds = settleSeconds;
    // A settledOnly page stops two settle times early.
    int settleTimes = request.settledOnly() ? 3 : 1;
    this.from =
        Math.max(0, page.readAt() - settleTimes * settleSeconds - PlatformClock.MARGIN_SECONDS);
  }

  Mono<Cursor> read() {
    boolean isAtNewestEnd =
        request.backward() ? request.from() == null : !page.hasMore() && request.until() == null;
    if (!isAtNewestEnd) {
      return readBackward(null).map(events -> toCursor(events, null));
    }
    List<AuditEvent> shown = nodesOf(page.edges(), request.backward());
    Cursor olderEnd = request.backward() ? endOfBackwardPage() : request.from();
    if (olderEnd == null || olderEnd.latestTime() + settleSeconds < from) {
      return Mono.just(toCursor(shown, null));
    }
    return (request.backward() ? readBackward(olderEnd) : readForward(olderEnd))
        .map(
            older -> {
              List<AuditEvent> all = new ArrayList<>(older);
              all.addAll(shown);
              return toCursor(all, olderEnd.eventId());
            });
  }

  private @Nullable Cursor endOfBackwardPage() {
    List<EventEdge> edges = page.edges();
    if (!page.hasMore()) {
      return request.until();
    }
    return edges.isEmpty() ? page.resumeAt() : edges.get(edges.size() - 1).cursor();
  }

  /** Reads one event more than a cursor can list, to learn whether there are too many. */
  private Mono<List<AuditEvent>> readBackward(@Nullable Cursor start) {
    return walk(true, start, null)
        .take(MAX_EVENTS + 1)
        .collectList()
        .map(edges -> nodesOf(edges, true));
  }

  private Mono<List<AuditEvent>> readForward(Cursor until) {
    return walk(false, null, until).takeLast(MAX_EVENTS + 1).map(EventEdge::node).collectList();
  }

  private Flux<EventEdge> walk(boolean backward, @Nullable Cursor start, @Nullable Cursor until) {
    EventFilter recent = request.filter().in(request.filter().range().notBefore(from));
    return view.walk(new EventPageRequest(recent, backward, Integer.MAX_VALUE, start, until, false))
        .steps()
        .concatMapIterable(step -> step.edges(), 1);
  }

  /** The events, oldest first. */
  private static List<AuditEvent> nodesOf(List<EventEdge> edges, boolean backward) {
    List<AuditEvent> events = new ArrayList<>(edges.stream().map(EventEdge::node).toList());
    if (backward) {
      Collections.reverse(events);
    }
    return events;
  }

  /**
   * If there are too many events to list, the cursor lies at the oldest one that is listed. It then
   * misses a late event only if that is filed behind all the listed ones.
   *
   * @param known the events that the log had, oldest first
   * @param boundaryId the event between the page and the older events, which may be in neither
   */
  private Cursor toCursor(List<AuditEvent> known, @Nullable String boundaryId) {
    List<AuditEvent> recent = known.stream().filter(event -> event.second() >= from).toList();
    List<AuditEvent> listed =
        recent.subList(Math.max(0, recent.size() - MAX_EVENTS), recent.size());
    List<Long> ids = new ArrayList<>();
    listed.forEach(event -> ids.add(EventIds.compact(event.id())));
    if (boundaryId != null && !ids.contains(EventIds.compact(boundaryId))) {
      ids.add(EventIds.compact(boundaryId));
    }
    Cursor place =
        listed.size() < recent.size() ? Cursor.at(listed.get(0), null) : Cursor.before(from, null);
    return place.withRecentIds(ids);
  }
}
