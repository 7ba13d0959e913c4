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
 * <p>An event that has yet to appear is at most a settle time old, and will be filed among events
 * at most a settle time older still. So every place before that is final. A misdated event says
 * nothing about its place, and is held back until a settled event follows it.
 */
public final class SettledWalk implements LogWalk {
  private final ForwardWalk walk;
  private final EventFilter filter;
  private final PageSource source;
  private final List<EventEdge> heldBack = new ArrayList<>();
  private Cursor place;
  private boolean isAtMisdatedEvent;
  private boolean stopped;
  private boolean moved;

  public SettledWalk(
      PageSource source, EventFilter filter, @Nullable Cursor after, @Nullable Cursor until) {
    this.walk = new ForwardWalk(source, filter, after, until);
    walk.handOutAll(); // Any event may be the first that has yet to settle.
    this.filter = filter;
    this.source = source;
    this.place = walk.place();
  }

  @Override
  public Mono<Step> advance(int wanted) {
    return walk.advance(wanted).map(step -> new Step(settledPartOf(step), step.page()));
  }

  private List<EventEdge> settledPartOf(Step step) {
    long now = step.page().readAt();
    long finalBefore = source.finalBefore(now);
    Predicate<AuditEvent> wanted = filter.matcher(step.page().entities());
    List<EventEdge> settled = new ArrayList<>();
    for (EventEdge edge : step.edges()) {
      long second = edge.node().second();
      boolean isMisdated =
          filter.range().to() > finalBefore
              && (second > now + source.settle() || edge.place().surroundings().landmark() != null);
      if (!isMisdated && second >= finalBefore) {
        stopped = true;
        return settled;
      }
      if (wanted.test(edge.node())) {
        heldBack.add(edge);
      }
      isAtMisdatedEvent = isMisdated;
      if (!isMisdated) {
        settled.addAll(heldBack);
        heldBack.clear();
        place = edge.place();
        moved = true;
      }
    }
    if (!isAtMisdatedEvent && !place.equals(walk.place())) {
      place = walk.place();
      moved |= walk.hasMoved();
    }
    return settled;
  }

  @Override
  public boolean isFinished() {
    return stopped || walk.isFinished();
  }

  @Override
  public Cursor place() {
    return place;
  }

  @Override
  public boolean hasMoved() {
    return moved;
  }

  @Override
  public boolean isHoldingBack() {
    return !heldBack.isEmpty();
  }
}
