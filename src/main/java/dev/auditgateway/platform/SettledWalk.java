package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A forward walk that stops before the part of the log that may still change.
 *
 * <p>An event that has yet to appear is at most a settle time old, and may be listed among events
 * that are a settle time older still. So the log's order is final up to two settle times ago. A
 * misdated event's date says nothing about its place in that order, so the event is buffered until
 * a settled event follows it.
 */
final class SettledWalk implements LogWalk {
  private final ForwardWalk walk;
  private final EventFilter filter;
  private final PageSource source;
  private final List<EventEdge> buffered = new ArrayList<>();
  private Cursor current;
  private boolean isAtMisdatedEvent;
  private boolean stopped;
  private boolean moved;

  SettledWalk(
      PageSource source, EventFilter filter, @Nullable Cursor after, @Nullable Cursor until) {
    this.walk = new ForwardWalk(source, filter, after, until);
    walk.emitNonMatching(); // A non-matching event may be the first unsettled event.
    this.filter = filter;
    this.source = source;
    this.current = walk.cursor();
  }

  @Override
  public Mono<Step> advance(int wanted) {
    return walk.advance(wanted).map(step -> new Step(settledPartOf(step), step.page()));
  }

  private List<EventEdge> settledPartOf(Step step) {
    long now = step.page().readAt();
    long finalBefore = source.finalBefore(now);
    Predicate<AuditEvent> matcher = filter.matcher(step.page().entities());
    List<EventEdge> settled = new ArrayList<>();
    for (EventEdge edge : step.edges()) {
      long second = edge.node().second();
      boolean isMisdated =
          filter.range().to() > finalBefore
              && (second > now + source.settleSeconds()
                  || edge.cursor().resumeHints().anchor() != null);
      if (!isMisdated && second >= finalBefore) {
        stopped = true;
        return settled;
      }
      if (matcher.test(edge.node())) {
        buffered.add(edge);
      }
      isAtMisdatedEvent = isMisdated;
      if (!isMisdated) {
        settled.addAll(buffered);
        buffered.clear();
        current = edge.cursor();
        moved = true;
      }
    }
    if (!isAtMisdatedEvent && !current.equals(walk.cursor())) {
      current = walk.cursor();
      moved |= walk.hasMoved();
    }
    return settled;
  }

  @Override
  public boolean isFinished() {
    return stopped || walk.isFinished();
  }

  @Override
  public Cursor cursor() {
    return current;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }

  @Override
  public boolean hasBufferedEvents() {
    return !buffered.isEmpty();
  }
}
