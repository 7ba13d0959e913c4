package dev.auditgateway.platform;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Reads every event dated within a range, however the platform orders them. An event may be
 * returned more than once, but within a second the first occurrences are in the platform's order.
 *
 * <p>Only a query that is read to its end is known to be complete, since an event of any date may
 * be its last. So when a continuation is refused, the range is cut in two and both parts are read
 * again.
 */
public final class RangeScan {
  private final PageSource source;
  private final Deque<TimeRange> unread = new ArrayDeque<>();
  private @Nullable Attempt attempt;
  private int listed;
  private boolean restarted;
  private int maxEventsReached;
  private int consecutiveRefusals;

  public RangeScan(PageSource source, TimeRange range) {
    this.source = source;
    if (!range.isEmpty()) {
      unread.add(range);
    }
  }

  public boolean isFinished() {
    return unread.isEmpty();
  }

  /**
   * How many events the platform listed, including its own repeats. Call this once the scan is
   * finished.
   */
  public int listed() {
    return listed;
  }

  /** Whether the pages so far come from one query, and so are in the platform's order. */
  public boolean isInOrder() {
    return !restarted;
  }

  /** Call this only if the scan is not finished, and after the previous page has arrived. */
  public Mono<UpstreamPage> next() {
    Attempt current = attempt != null ? attempt : new Attempt(unread.getFirst());
    attempt = current;
    return current
        .chain
        .next(source.pageSize())
        .doOnNext(current::onPage)
        .onErrorResume(
            ContinuationRefusedException.class,
            refusal -> current.restart() ? next() : Mono.error(refusal));
  }

  /** Fetches pages to the end of the range, and stays at most one page ahead of demand. */
  public Flux<UpstreamPage> pages() {
    return isFinished() ? Flux.empty() : Mono.defer(this::next).repeat(() -> !isFinished());
  }

  private final class Attempt {
    private final TimeRange range;
    private final ContinuationChain chain;
    private final LogTime time;
    private int events;

    Attempt(TimeRange range) {
      this.range = range;
      this.chain = new ContinuationChain(source, range, null);
      this.time = new LogTime(range.from());
    }

    void onPage(UpstreamPage page) {
      page.events().forEach(time::pass);
      events += page.events().size();
      if (page.continuation() == null) {
        listed += events;
        maxEventsReached = 0;
        consecutiveRefusals = 0;
        unread.removeFirst();
        attempt = null;
      }
    }

    boolean restart() {
      attempt = null;
      restarted = true;
      long cut = Math.max(time.get(), range.from() + 1);
      if (events > 0 && cut < range.to()) {
        unread.removeFirst();
        unread.addFirst(range.notBefore(cut));
        unread.addFirst(range.before(cut));
        return true;
      }
      consecutiveRefusals = events > maxEventsReached ? 1 : consecutiveRefusals + 1;
      maxEventsReached = Math.max(maxEventsReached, events);
      return consecutiveRefusals <= ContinuationChain.MAX_CONSECUTIVE_REFUSALS;
    }
  }
}
