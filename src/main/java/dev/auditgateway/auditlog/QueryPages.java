package dev.auditgateway.auditlog;

import static java.util.Objects.requireNonNullElseGet;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadLimits;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.upstream.Freshness;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import reactor.core.publisher.Mono;

/**
 * Fetches the platform's pages for one query, within its budget of calls, time and heap. This class
 * is not thread-safe.
 *
 * <p>The query's fields share their pages. Sibling walks start together and move in step, so
 * sharing the calls in flight shares nearly all the pages. Reads of the index put the walks
 * slightly out of step, so with an index the last few pages are kept too.
 */
final class QueryPages {

  private static final int PAGES_KEPT_WITH_AN_INDEX = 4;

  /** A result page stops short unless this many more of the largest page so far would fit. */
  private static final int PAGES_OF_HEADROOM = 3;

  /**
   * An index page counts this many times over. Such pages are small, so headroom for only a few of
   * them would be too little.
   */
  private static final int INDEX_PAGE_WEIGHT = 8;

  private final PageSources sources;
  private final ReadContext context;
  private final ReadLimits limits;
  private final int maxCalls;
  private final int maxKept;
  private final Map<Key, Mono<UpstreamPage>> shared = new HashMap<>();
  private final Deque<Key> kept = new ArrayDeque<>();
  private int calls;
  private long largestPageBytes;

  private record Key(UpstreamQuery query, Freshness freshness) {}

  QueryPages(
      PageSources sources, ReadContext context, ReadLimits limits, int maxCalls, boolean hasIndex) {
    this.sources = sources;
    this.context = context;
    this.limits = limits;
    this.maxCalls = maxCalls;
    this.maxKept = hasIndex ? PAGES_KEPT_WITH_AN_INDEX : 0;
  }

  /** A source whose pages sibling walks share. */
  PageSource shared(Freshness freshness) {
    PageSource platform = sources.forCaller(context, freshness);
    return platform.withFetcher(
        query ->
            shared.computeIfAbsent(
                new Key(query, freshness),
                key ->
                    fetch(platform, query)
                        .doOnNext(page -> keep(key, page))
                        .doOnError(failure -> forget(key))
                        .cache()));
  }

  /**
   * A source that uses shared pages but shares none of its own, so that cancelling a scan ends the
   * scan's calls.
   */
  PageSource unshared(Freshness freshness) {
    PageSource platform = sources.forCaller(context, freshness);
    return platform.withFetcher(
        query ->
            requireNonNullElseGet(
                shared.get(new Key(query, freshness)), () -> fetch(platform, query)));
  }

  /**
   * Counts the call against the query's limit. A cached page counts too, so that an answer does not
   * depend on what others have asked.
   */
  private Mono<UpstreamPage> fetch(PageSource platform, UpstreamQuery query) {
    if (calls >= maxCalls) {
      return Mono.error(new CallLimitException(maxCalls));
    }
    calls++;
    return platform
        .fetch(query)
        .doOnNext(page -> largestPageBytes = Math.max(largestPageBytes, HeapSizes.ofLarge(page)));
  }

  private void keep(Key key, UpstreamPage page) {
    if (HeapSizes.isLargeResponse(page.bytes())) {
      shared.remove(key);
      return;
    }
    kept.addLast(key);
    if (kept.size() > maxKept) {
      shared.remove(kept.removeFirst());
    }
  }

  /** A walk that restarts must not be given the same expired continuation. */
  private void forget(Key failed) {
    shared.remove(failed);
    kept.forEach(shared::remove);
    kept.clear();
  }

  void recordIndexPage(UpstreamPage page) {
    largestPageBytes = Math.max(largestPageBytes, INDEX_PAGE_WEIGHT * HeapSizes.of(page));
  }

  /** Whether a result page that has made this many calls must stop short of its next step. */
  boolean isBudgetSpent(int pageCalls, boolean nextStepIsCall) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    return (nextStepIsCall && (pageCalls >= limits.pageCalls() || calls >= maxCalls))
        || !context.heap().fitsInShare(PAGES_OF_HEADROOM * largestPageBytes)
        || context.deadline().timeLeft().compareTo(limits.timeout().dividedBy(3)) < 0;
  }
}
