package dev.auditgateway.trail.paging;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.Cursor.Resume;
import dev.auditgateway.trail.query.EventEdge;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Walks in the upstream's own order, by its continuations.
 *
 * <p>Where a cursor has no continuation that fits, or the upstream refuses it, the walk starts a
 * settle time before the cursor and seeks the cursor's event.
 */
public final class ForwardWalk implements LogWalk {

  private static final int MOST_REFUSALS_IN_A_ROW = 3;

  private final PageSource source;
  private final @Nullable Cursor until;

  /** The range as far as `until` lets it reach. Hints are good for one scope only. */
  private final TimeRange scope;

  private final Set<String> continuationsUsed = new HashSet<>();
  private TimeRange handedOut;
  private Cursor place;
  private Resume next;
  private boolean hinted;
  private int refusalsInARow;
  private boolean finished;
  private boolean moved;

  public ForwardWalk(PageSource source, TimeRange range) {
    this(source, range, null, null);
  }

  /** Both cursors are exclusive, and may lie outside the range. */
  ForwardWalk(PageSource source, TimeRange range, @Nullable Cursor after, @Nullable Cursor until) {
    this.source = source;
    this.place = after != null ? after : Cursor.before(range.from(), null);
    boolean endsAtEvent =
        until != null && until.isAtEvent() && until.second() - source.settle() < range.to();
    this.until = endsAtEvent ? until : null;
    this.scope =
        until == null
            ? range
            : range.before(until.second() + (until.isAtEvent() ? source.settle() + 1 : 0));
    this.handedOut = scope;
    if (place.hint() instanceof Resume resume && resume.scope().equals(scope) && canTrust(resume)) {
      this.next = resume;
      this.hinted = true;
    } else {
      this.next = startAgain();
    }
    this.finished |= scope.isEmpty();
  }

  /** A continuation may already be beyond a nearby `until`, or be for a range that hides it. */
  private boolean canTrust(Resume resume) {
    return until == null
        || (until.second() > place.second() + source.settle()
            && resume.asked().contains(until.second()));
  }

  /** The request that goes on from {@link #place} without a continuation. */
  private Resume startAgain() {
    hinted = false;
    continuationsUsed.clear();
    if (!place.isAtEvent()) {
      handedOut = handedOut.notBefore(place.second());
    }
    TimeRange asked = handedOut.notBefore(place.second() - source.settle());
    finished =
        asked.isEmpty() || (until != null && until.second() < place.second() - source.settle());
    boolean mustSeek = place.isAtEvent() && place.second() + source.settle() >= asked.from();
    if (mustSeek) {
      asked = asked.including(place.second());
    }
    if (until != null) {
      asked = asked.including(until.second());
    }
    return new Resume(scope, asked, null, !mustSeek);
  }

  @Override
  public Mono<Step> advance(int wanted) {
    int limit = next.passed() ? Math.min(wanted, source.pageSize()) : source.pageSize();
    return source
        .pages()
        .apply(new PageQuery(next.asked(), limit, next.continuation()))
        .map(page -> new Step(take(page), page))
        .onErrorResume(
            ContinuationRefusedException.class,
            refusal -> {
              if (++refusalsInARow > MOST_REFUSALS_IN_A_ROW) {
                return Mono.error(refusal);
              }
              next = startAgain();
              return advance(wanted);
            });
  }

  private List<EventEdge> take(UpstreamPage page) {
    refuseLoop(page);
    Resume within = new Resume(scope, next.asked(), next.continuation(), false);
    Resume beyond = new Resume(scope, next.asked(), page.continuation(), true);
    boolean last = page.continuation() == null;
    boolean seeking = !next.passed();
    List<AuditEvent> events = page.events();
    List<EventEdge> edges = new ArrayList<>(events.size());
    for (int i = 0; i < events.size(); i++) {
      AuditEvent event = events.get(i);
      if (until != null && until.isAt(event)) {
        finished = true;
        return edges;
      }
      if (seeking) {
        seeking = !place.isAt(event);
        place = seeking ? place : place.with(within);
        continue;
      }
      place = Cursor.at(event, i == events.size() - 1 && !last ? beyond : within);
      moved = true;
      refusalsInARow = 0;
      if (handedOut.contains(event.second())) {
        edges.add(new EventEdge(event, place));
      }
    }
    if (seeking) {
      seekOn(page);
    } else if (last) {
      finished = true;
    } else {
      next = beyond;
      place = place.with(beyond);
      // A newer continuation is progress only if the next walk will be able to use it.
      moved |= refusalsInARow == 0 && canTrust(beyond);
    }
    return edges;
  }

  private void seekOn(UpstreamPage page) {
    long latestBefore = place.second() + source.settle();
    boolean mayFollow =
        page.continuation() != null
            && page.events().stream().allMatch(event -> event.second() <= latestBefore);
    if (mayFollow) {
      next = new Resume(scope, next.asked(), page.continuation(), false);
      return;
    }
    if (!hinted) {
      // The event is gone. Its whole second is handed out: a repeat is better than a gap.
      place = Cursor.before(place.second(), null);
    }
    next = startAgain();
  }

  private void refuseLoop(UpstreamPage page) {
    if (next.continuation() != null) {
      continuationsUsed.add(next.continuation());
    }
    if (continuationsUsed.contains(page.continuation())) {
      throw new AuditException(
          ErrorCode.UPSTREAM_ERROR,
          "The audit API's continuation leads back to a page it already gave, so the log cannot be read on.");
    }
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
