package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.IndexPage;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The part of a walk that the index answers. */
final class IndexWalk implements LogWalk {
  private static final int MAX_EVENTS_PER_STEP = 1024;

  private final EventPageRequest request;
  private final IndexView index;
  private final Visibility visibility;
  private final UnaryOperator<UpstreamPage> receiver;
  private @Nullable Cursor position;
  private IndexPage.Next next = IndexPage.Next.MORE;
  private long emitted;

  /** The receiver is given each page as stored, and returns what the caller may see of it. */
  IndexWalk(
      EventPageRequest request,
      IndexView index,
      Visibility visibility,
      UnaryOperator<UpstreamPage> receiver) {
    this.request = request;
    this.index = index;
    this.visibility = visibility;
    this.receiver = receiver;
    this.position = request.from();
  }

  /** Reads one event more than the request's size, to learn whether the page is the last. */
  @Override
  public Mono<Step> advance(int wanted) {
    int size = (int) Math.max(1, Math.min(MAX_EVENTS_PER_STEP, request.size() + 1L - emitted));
    return index.page(request.next(size, position), visibility).map(this::toStep);
  }

  private Step toStep(IndexPage found) {
    UpstreamPage page = receiver.apply(found.page());
    next = found.next();
    Predicate<AuditEvent> wanted = request.filter().matcher(page.entities());
    List<EventEdge> matching = new ArrayList<>();
    for (int i = 0; i < page.events().size(); i++) {
      position = found.cursors().get(i);
      if (wanted.test(page.events().get(i))) {
        matching.add(new EventEdge(page.events().get(i), position));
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
