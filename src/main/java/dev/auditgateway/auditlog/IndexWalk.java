package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.IndexPage;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The part of a walk that the index answers. */
final class IndexWalk implements LogWalk {
  private static final int MAX_EVENTS_PER_STEP = 1024;

  private final EventPageRequest request;
  private final IndexView index;
  private final Consumer<UpstreamPage> onPage;
  private @Nullable Cursor position;
  private IndexPage.Next next = IndexPage.Next.MORE;
  private long emitted;

  IndexWalk(EventPageRequest request, IndexView index, Consumer<UpstreamPage> onPage) {
    this.request = request;
    this.index = index;
    this.onPage = onPage;
    this.position = request.from();
  }

  /** Reads one event more than the request's size, to learn whether the page is the last. */
  @Override
  public Mono<Step> advance(int wanted) {
    int size = (int) Math.max(1, Math.min(MAX_EVENTS_PER_STEP, request.size() + 1L - emitted));
    return index.page(request.next(size, position)).map(this::toStep);
  }

  private Step toStep(IndexPage found) {
    onPage.accept(found.page());
    List<EventEdge> edges = found.edges();
    next = found.next();
    if (!edges.isEmpty()) {
      position = edges.get(edges.size() - 1).cursor();
    }
    Predicate<AuditEvent> wanted = request.filter().matcher(found.page().entities());
    List<EventEdge> matching = edges.stream().filter(edge -> wanted.test(edge.node())).toList();
    emitted += matching.size();
    return new Step(matching, found.page());
  }

  IndexPage.Next next() {
    return next;
  }

  /** Where a forward walk of the platform takes over, once this walk has finished. */
  Cursor startOfUnindexedPart() {
    Cursor reached = position();
    long second =
        reached.isAtEvent()
            ? index.completeBefore()
            : Math.max(index.completeBefore(), reached.second());
    return new Cursor(
        second, null, null, new Cursor.ResumeHints(second, null, reached.emittedIds()));
  }

  @Override
  public boolean isFinished() {
    return next != IndexPage.Next.MORE;
  }

  @Override
  public Cursor position() {
    TimeRange range = request.filter().range();
    return position != null
        ? position
        : Cursor.before(request.backward() ? range.to() : range.from(), null);
  }

  @Override
  public boolean hasMoved() {
    return !Objects.equals(position, request.from());
  }

  @Override
  public boolean needsCall() {
    return false;
  }
}
