package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.IndexPage;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The part of a walk that the index answers. */
final class IndexWalk implements LogWalk {
  private static final int MAX_EVENTS_PER_STEP = 1024;

  private final EventPageRequest request;
  private final IndexView index;
  private final Redactor redactor;
  private @Nullable Cursor current;
  private IndexPage.Next next = IndexPage.Next.MORE;
  private long emitted;

  IndexWalk(EventPageRequest request, IndexView index, Redactor redactor) {
    this.request = request;
    this.index = index;
    this.redactor = redactor;
    this.current = request.from();
  }

  /** Reads one event more than the request's size, to learn whether the page is the last. */
  @Override
  public Mono<Step> advance(int wanted) {
    int size = (int) Math.max(1, Math.min(MAX_EVENTS_PER_STEP, request.size() + 1L - emitted));
    return index.page(request.next(size, current), redactor.visibility()).map(this::toStep);
  }

  private Step toStep(IndexPage found) {
    UpstreamPage page = redactor.receive(found.page());
    next = found.next();
    Predicate<AuditEvent> wanted = request.filter().matcher(page.entities());
    List<EventEdge> matching = new ArrayList<>();
    for (int i = 0; i < page.events().size(); i++) {
      current = found.cursors().get(i);
      if (wanted.test(page.events().get(i))) {
        matching.add(new EventEdge(page.events().get(i), current));
      }
    }
    emitted += matching.size();
    return new Step(matching, page);
  }

  IndexPage.Next next() {
    return next;
  }

  /** Where a forward walk of the platform takes over, once this walk has finished. */
  Cursor startOfUnindexedPart() {
    Cursor reached = cursor();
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
  public Cursor cursor() {
    TimeRange range = request.filter().range();
    return current != null
        ? current
        : Cursor.before(request.backward() ? range.to() : range.from(), null);
  }

  @Override
  public boolean hasMoved() {
    return !Objects.equals(current, request.from());
  }

  @Override
  public boolean needsCall() {
    return false;
  }
}
