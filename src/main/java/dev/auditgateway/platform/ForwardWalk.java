package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.Cursor.NextQuery;
import dev.auditgateway.query.Cursor.ResumeHints;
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
 * Walks in the platform's own order, by its continuations, and emits each matching event once.
 *
 * <p>Each event's cursor carries a shortcut: the query that returned the event or, for the last
 * event of a page, the query for the next page. A walk that resumes from a cursor sends that query,
 * and skips through the cursor's event if it is in the answer. If the shortcut is for another time
 * range, or the platform refuses its continuation, the walk instead queries from a settle time
 * before the cursor, and <i>seeks</i> the cursor's event there. If that event is gone, the walk
 * resumes by time, and may repeat events rather than miss any. {@link RepeatFilter} drops the
 * events that the platform itself lists twice.
 *
 * <p>For example, with a settle time of 60 s and the pages {@code [A B C]} and {@code [D E F]},
 * joined by the continuation {@code c1}:
 *
 * <pre>
 * resumes after    query                    answer    emitted
 * B                the first page again     A B C     C
 * C                c1                       D E F     D E F
 * C, c1 refused    from 60 s before C       B C D     D
 * </pre>
 */
final class ForwardWalk implements LogWalk {
  private final PageSource source;
  private final EventFilter filter;
  private final RepeatFilter repeats;
  private final LogTime time;
  private final @Nullable Cursor until;

  /** The range that this walk is for. A cursor's shortcut is valid only for the same scope. */
  private final TimeRange scope;

  private TimeRange emitRange;
  private Cursor current;
  private NextQuery next;
  private ContinuationChain chain;
  private LogTime seekTime = new LogTime(TimeRange.EARLIEST);
  private boolean knowsUntilIsAhead;
  private boolean usesShortcut;
  private int consecutiveRefusals;
  private boolean finished;
  private boolean moved;
  private boolean emitsNonMatching;

  /** Both cursors are exclusive, and may lie outside the filter's range. */
  ForwardWalk(
      PageSource source, EventFilter filter, @Nullable Cursor after, @Nullable Cursor until) {
    TimeRange filterRange = filter.rangeToRead();
    this.source = source;
    this.filter = filter;
    this.current = after != null ? after : Cursor.before(filterRange.from(), null);
    this.repeats = new RepeatFilter(source, current);
    this.time = new LogTime(current.resumeHints().logTime(), current.second());
    boolean endsAtEvent =
        until != null
            && until.isAtEvent()
            && until.earliestTime() - source.settleSeconds() < filterRange.to();
    this.until = endsAtEvent ? until : null;
    this.scope =
        until == null || until.isAtEvent() ? filterRange : filterRange.before(until.second());
    this.emitRange = scope;
    if (current.shortcut() instanceof NextQuery saved
        && saved.scope().equals(scope)
        && reachesUntil(saved.range())) {
      this.next = saved;
      this.usesShortcut = true;
    } else {
      this.next = queryByTime();
    }
    this.chain = new ContinuationChain(source, next.range(), next.continuation());
    this.finished |= scope.isEmpty();
  }

  /** Makes the walk also emit the events that do not match. Such events may be emitted twice. */
  void emitNonMatching() {
    emitsNonMatching = true;
  }

  private boolean reachesUntil(TimeRange range) {
    return until == null || range.contains(until.anchorOrSelf().second());
  }

  /** The query that resumes from the {@linkplain #cursor current cursor} without a continuation. */
  private NextQuery queryByTime() {
    usesShortcut = false;
    seekTime = new LogTime(TimeRange.EARLIEST);
    if (!current.isAtEvent()) {
      emitRange = emitRange.notBefore(current.second());
    }
    TimeRange range = emitRange.notBefore(current.earliestTime() - source.settleSeconds());
    finished = range.isEmpty();
    boolean mustSeek =
        current.isAtEvent() && current.latestTime() + source.settleSeconds() >= range.from();
    if (mustSeek) {
      range = range.including(current.anchorOrSelf().second());
    }
    if (until != null) {
      range = range.including(until.anchorOrSelf().second());
    }
    return new NextQuery(scope, range, null, !mustSeek);
  }

  private void restart() {
    next = queryByTime();
    chain = new ContinuationChain(source, next.range(), null);
  }

  @Override
  public Mono<Step> advance(int max) {
    if (until != null && !knowsUntilIsAhead) {
      return OrderProbe.isAtOrBefore(source, until, current)
          .flatMap(
              isBehind -> {
                finished = isBehind;
                knowsUntilIsAhead = true;
                return finished ? Mono.empty() : advance(max);
              });
    }
    return chain
        .next(next.isAfterCursor() ? Math.min(max, source.pageSize()) : source.pageSize())
        .flatMap(this::onPage)
        .onErrorResume(
            ContinuationRefusedException.class,
            refusal -> {
              if (++consecutiveRefusals > ContinuationChain.MAX_CONSECUTIVE_REFUSALS) {
                return Mono.error(refusal);
              }
              restart();
              return advance(max);
            });
  }

  private Mono<Step> onPage(UpstreamPage page) {
    int start = next.isAfterCursor() ? 0 : indexAfterCursor(page.events());
    if (start < 0) {
      keepSeeking(page);
      return Mono.just(new Step(List.of(), page));
    }
    List<AuditEvent> events = page.events().subList(start, page.events().size());
    Predicate<AuditEvent> matcher = filter.matcher(page.entities());
    return repeats
        .probeSuspects(events, current, matcher)
        .then(Mono.fromSupplier(() -> new Step(emit(events, page, matcher), page)));
  }

  private int indexAfterCursor(List<AuditEvent> events) {
    Cursor sought = visibleAnchor(current);
    for (int i = 0; i < events.size(); i++) {
      if (sought.isAt(events.get(i))) {
        return i + 1;
      }
    }
    return -1;
  }

  /** The cursor itself, or its anchor if the cursor's event is outside the current query. */
  private Cursor visibleAnchor(Cursor cursor) {
    return next.range().contains(cursor.second()) ? cursor : cursor.anchorOrSelf();
  }

  private List<EventEdge> emit(
      List<AuditEvent> events, UpstreamPage page, Predicate<AuditEvent> matcher) {
    NextQuery samePage = new NextQuery(scope, next.range(), next.continuation(), false);
    NextQuery nextPage = new NextQuery(scope, next.range(), page.continuation(), true);
    boolean isLastPage = page.continuation() == null;
    if (!next.isAfterCursor()) {
      current = current.with(samePage);
    }
    List<EventEdge> edges = new ArrayList<>(events.size());
    for (int i = 0; i < events.size(); i++) {
      AuditEvent event = events.get(i);
      if (until != null && hasReached(until, events, i, isLastPage)) {
        finished = true;
        return edges;
      }
      if (!repeats.isRepeat(event)) {
        boolean matches = matcher.test(event);
        moveTo(event, i == events.size() - 1 && !isLastPage ? nextPage : samePage, page.readAt());
        if (matches) {
          repeats.remember(event, time.get());
        }
        if ((matches || emitsNonMatching) && emitRange.contains(event.second())) {
          edges.add(new EventEdge(event, current));
        }
      }
    }
    if (isLastPage) {
      finished = true;
    } else {
      next = nextPage;
      current = current.with(nextPage);
      // A newer continuation is progress only if the next walk will be able to use it.
      moved |= consecutiveRefusals == 0;
    }
    return edges;
  }

  private void moveTo(AuditEvent event, NextQuery shortcut, long now) {
    // A future-dated event is certainly misdated, however many of its neighbours agree.
    if (event.second() <= now + source.settleSeconds()) {
      time.pass(event);
    }
    Cursor previous = current.anchorOrSelf();
    Cursor anchor =
        previous.isAtEvent() && event.second() < time.get() - source.settleSeconds()
            ? new Cursor(previous.second(), previous.eventId(), null)
            : null;
    current =
        new Cursor(
            event.second(),
            event.id(),
            shortcut,
            new ResumeHints(time.get(), anchor, repeats.recentIds(time.get())));
    moved = true;
    consecutiveRefusals = 0;
  }

  /** Whether the walk ends before the event at the index. */
  private boolean hasReached(Cursor end, List<AuditEvent> events, int index, boolean lastPage) {
    boolean isOutsideQuery = !next.range().contains(end.second());
    if (end.isAt(events.get(index))
        || (isOutsideQuery && Objects.equals(end.anchorOrSelf().eventId(), current.eventId()))) {
      return true;
    }
    // If the cursor's event is gone, go by the dates. A date may be wrong, so two must agree.
    long latest = end.latestTime() + source.settleSeconds();
    boolean nextAgrees =
        index + 1 < events.size() ? events.get(index + 1).second() > latest : lastPage;
    return events.get(index).second() > latest && (nextAgrees || current.second() > latest);
  }

  private void keepSeeking(UpstreamPage page) {
    page.events().forEach(seekTime::pass);
    if (page.continuation() != null
        && seekTime.get() <= current.latestTime() + source.settleSeconds()) {
      next = new NextQuery(scope, next.range(), page.continuation(), false);
      return;
    }
    if (!usesShortcut) {
      // The event is gone, so resume by time: a repeat is better than a gap.
      current = Cursor.before(current.earliestTime(), null);
    }
    restart();
  }

  @Override
  public boolean isFinished() {
    return finished;
  }

  @Override
  public Cursor cursor() {
    return current;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }
}
