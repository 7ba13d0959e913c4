package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.upstream.Freshness;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * Lets the fields of one operation share upstream pages. Sibling walks start together and move in
 * step, so sharing what is in flight shares nearly all. Searches of the index put them a little out
 * of step, which the last few pages make up for. It is for one thread at a time.
 */
final class SharedPages {
  private final Function<Fetch, Mono<UpstreamPage>> fetcher;
  private final int mostKept;
  private final Map<Fetch, Mono<UpstreamPage>> pages = new HashMap<>();
  private final Deque<Fetch> kept = new ArrayDeque<>();

  record Fetch(UpstreamQuery query, Freshness freshness) {}

  SharedPages(Function<Fetch, Mono<UpstreamPage>> fetcher, int mostKept) {
    this.fetcher = fetcher;
    this.mostKept = mostKept;
  }

  Mono<UpstreamPage> get(Fetch fetch) {
    return pages.computeIfAbsent(
        fetch,
        unread ->
            fetcher
                .apply(unread)
                .doOnNext(page -> keep(unread, page))
                .doOnError(failure -> forget(unread))
                .cache());
  }

  /** Uses a page that is at hand, but shares none, so that cancelling it cancels its call. */
  Mono<UpstreamPage> getAlone(Fetch fetch) {
    Mono<UpstreamPage> atHand = pages.get(fetch);
    return atHand != null ? atHand : fetcher.apply(fetch);
  }

  private void keep(Fetch fetch, UpstreamPage page) {
    if (HeapSizes.isLargeResponse(page.bytes())) {
      pages.remove(fetch);
      return;
    }
    kept.addLast(fetch);
    if (kept.size() > mostKept) {
      pages.remove(kept.removeFirst());
    }
  }

  /** A walk that starts again must not be handed the same dead continuation. */
  private void forget(Fetch failed) {
    pages.remove(failed);
    kept.forEach(pages::remove);
    kept.clear();
  }
}
