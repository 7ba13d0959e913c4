package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.Resume;
import dev.auditgateway.query.Cursor.Surroundings;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Walks in the upstream's own order, by its continuations, and hands out each matching event once.
 *
 * <p>Where a cursor has no continuation that fits, or the upstream refuses it, the walk starts a
 * settle time before the cursor and seeks the cursor's event.
 */
public final class ForwardWalk implements LogWalk {
  private final PageSource source;
  private final EventFilter filter;
  private final RepeatFilter repeats;
  private final LogTime time;
  private final @Nullable Cursor until;

  /** Hints are good for one scope only. */
  private final TimeRange scope;

  private TimeRange handedOut;
  private Cursor place;
  private Resume next;
  private ContinuationChain chain;
  private LogTime timeOfSeek = new LogTime(TimeRange.EARLIEST);
  private boolean knowsUntilIsAhead;
  private boolean hinted;
  private int refusalsInARow;
  private boolean finished;
  private boolean moved;
  private boolean handsOutAll;

  /** Both cursors are exclusive, and may lie outside the filter's range. */
  public ForwardWalk(
      PageSource source, EventFilter filter, @Nullable Cursor after, @Nullable Cursor until) {
    TimeRange range = filter.rangeToRead();
    this.source = source;
    this.filter = filter;
    this.place = after != null ? after : Cursor.before(range.from(), null);
    this.repeats = new RepeatFilter(source, place);
    this.time = new LogTime(place.surroundings().logTime(), place.second());
    boolean endsAtEvent =
        until != null && until.isAtEvent() && until.earliestTime() - source.settle() < range.to();
    this.until = endsAtEvent ? until : null;
    this.scope = until == null || until.isAtEvent() ? range : range.before(until.second());
    this.handedOut = scope;
    if (place.hint() instanceof Resume resume
        && resume.scope().equals(scope)
        && reachesUntil(resume.asked())) {
      this.next = resume;
      this.hinted = true;
    } else {
      this.next = startAgain();
    }
    this.chain = new ContinuationChain(source, next.asked(), next.continuation());
    this.finished |= scope.isEmpty();
  }

  /** From now on it also hands out the events that do not match, which may repeat. */
  void handOutAll() {
    handsOutAll = true;
  }

  private boolean reachesUntil(TimeRange asked) {
    return until == null || asked.contains(until.marker().second());
  }

  /** The request that goes on from {@link #place} without a continuation. */
  private Resume startAgain() {
    hinted = false;
    timeOfSeek = new LogTime(TimeRange.EARLIEST);
    if (!place.isAtEvent()) {
      handedOut = handedOut.notBefore(place.second());
    }
    TimeRange asked = handedOut.notBefore(place.earliestTime() - source.settle());
    finished = asked.isEmpty();
    boolean mustSeek = place.isAtEvent() && place.latestTime() + source.settle() >= asked.from();
    if (mustSeek) {
      asked = asked.including(place.marker().second());
    }
    if (until != null) {
      asked = asked.including(until.marker().second());
    }
    return new Resume(scope, asked, null, !mustSeek);
  }

  private void restart() {
    next = startAgain();
    chain = new ContinuationChain(source, next.asked(), null);
  }

  @Override
  public Mono<Step> advance(int most) {
    if (until != null && !knowsUntilIsAhead) {
      return OrderProbe.isAtOrBefore(source, until, place)
          .flatMap(
              isBehind -> {
                finished = isBehind;
                knowsUntilIsAhead = true;
                return finished ? Mono.empty() : advance(most);
              });
    }
    return chain
        .next(next.passed() ? Math.min(most, source.pageSize()) : source.pageSize())
        .flatMap(this::take)
        .onErrorResume(
            ContinuationRefusedException.class,
            refusal -> {
              if (++refusalsInARow > ContinuationChain.MOST_REFUSALS_IN_A_ROW) {
                return Mono.error(refusal);
              }
              restart();
              return advance(most);
            });
  }

  private Mono<Step> take(UpstreamPage page) {
    int start = next.passed() ? 0 : indexAfterPlace(page.events());
    if (start < 0) {
      seekOn(page);
      return Mono.just(new Step(List.of(), page));
    }
    List<AuditEvent> events = page.events().subList(start, page.events().size());
    Predicate<AuditEvent> wanted = filter.matcher(page.entities());
    return repeats
        .prepareFor(events, place, wanted)
        .then(Mono.fromSupplier(() -> new Step(handOut(events, page, wanted), page)));
  }

  private int indexAfterPlace(List<AuditEvent> events) {
    Cursor sought = visibleMarker(place);
    for (int i = 0; i < events.size(); i++) {
      if (sought.isAt(events.get(i))) {
        return i + 1;
      }
    }
    return -1;
  }

  /** The cursor's own event, or its landmark if the current request leaves that out. */
  private Cursor visibleMarker(Cursor cursor) {
    return next.asked().contains(cursor.second()) ? cursor : cursor.marker();
  }

  private List<EventEdge> handOut(
      List<AuditEvent> events, UpstreamPage page, Predicate<AuditEvent> wanted) {
    Resume within = new Resume(scope, next.asked(), next.continuation(), false);
    Resume beyond = new Resume(scope, next.asked(), page.continuation(), true);
    boolean last = page.continuation() == null;
    if (!next.passed()) {
      place = place.with(within);
    }
    List<EventEdge> edges = new ArrayList<>(events.size());
    for (int i = 0; i < events.size(); i++) {
      AuditEvent event = events.get(i);
      if (until != null && hasReached(until, events, i, last)) {
        finished = true;
        return edges;
      }
      if (!repeats.isRepeat(event)) {
        boolean isWanted = wanted.test(event);
        moveTo(event, i == events.size() - 1 && !last ? beyond : within, page.readAt());
        if (isWanted) {
          repeats.remember(event, time.get());
        }
        if ((isWanted || handsOutAll) && handedOut.contains(event.second())) {
          edges.add(new EventEdge(event, place));
        }
      }
    }
    if (last) {
      finished = true;
    } else {
      next = beyond;
      place = place.with(beyond);
      // A newer continuation is progress only if the next walk will be able to use it.
      moved |= refusalsInARow == 0;
    }
    return edges;
  }

  private void moveTo(AuditEvent event, Resume hint, long now) {
    // An event from the future is certainly misdated, however many of its neighbours agree.
    if (event.second() <= now + source.settle()) {
      time.pass(event);
    }
    Cursor marker = place.marker();
    Cursor landmark =
        marker.isAtEvent() && event.second() < time.get() - source.settle()
            ? new Cursor(marker.second(), marker.eventId(), null)
            : null;
    place =
        new Cursor(
            event.second(),
            event.id(),
            hint,
            new Surroundings(time.get(), landmark, repeats.recentIds(time.get())));
    moved = true;
    refusalsInARow = 0;
  }

  /** Whether the walk ends before the event at the index. */
  private boolean hasReached(Cursor end, List<AuditEvent> events, int index, boolean lastPage) {
    boolean isOutOfSight = !next.asked().contains(end.second());
    if (end.isAt(events.get(index))
        || (isOutOfSight && Objects.equals(end.marker().eventId(), place.eventId()))) {
      return true;
    }
    // If its event has gone, the dates must tell. One may be wrong, so a neighbour must agree.
    long latest = end.latestTime() + source.settle();
    boolean nextAgrees =
        index + 1 < events.size() ? events.get(index + 1).second() > latest : lastPage;
    return events.get(index).second() > latest && (nextAgrees || place.second() > latest);
  }

  private void seekOn(UpstreamPage page) {
    page.events().forEach(timeOfSeek::pass);
    if (page.continuation() != null && timeOfSeek.get() <= place.latestTime() + source.settle()) {
      next = new Resume(scope, next.asked(), page.continuation(), false);
      return;
    }
    if (!hinted) {
      // The event is gone, so the walk goes on by time: a repeat is better than a gap.
      place = Cursor.before(place.earliestTime(), null);
    }
    restart();
  }

  @Override
  public boolean isFinished() {
    return finished;
  }

  @Override
  public Cursor place() {
    return place;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }
}
