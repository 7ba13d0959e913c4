package dev.auditgateway.upstream;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Shares pages between requests that have the same credential. A request joins an equal call that
 * is in flight, or gets a cached page if its {@link Freshness} allows that.
 */
@Component
class PageCache {

  /** Added to each page's weight, so that the number of empty pages is bounded too. */
  private static final int ENTRY_BYTES = 512;

  /**
   * A page of ordinary size weighs as much as its response's body. If parsing makes it more than
   * this many times larger, it weighs its parsed size divided by this factor.
   */
  private static final int PARSED_SIZE_FACTOR = 3;

  private static final Duration RECENT_TTL = Duration.ofSeconds(1);

  private final boolean enabled;
  private final long settleSeconds;
  private final Cache<Key, UpstreamPage> pages;
  private final SingleFlight<Key, UpstreamPage> inFlight = new SingleFlight<>();
  private final Counter hits;
  private final Counter joins;
  private final Counter misses;

  PageCache(
      CacheProperties cache, UpstreamProperties upstream, Ticker ticker, MeterRegistry meters) {
    this.enabled = !cache.ttl().isZero();
    this.settleSeconds = upstream.settleSeconds();
    Duration recentTtl = Collections.min(List.of(RECENT_TTL, cache.ttl()));
    this.pages =
        Caffeine.newBuilder()
            .ticker(ticker)
            .<Key, UpstreamPage>expireAfter(
                Expiry.writing((key, page) -> key.isRecent() ? recentTtl : cache.ttl()))
            .maximumWeight(cache.maxSize().toBytes())
            .weigher((key, page) -> weight(page))
            .build();
    this.hits = meters.counter("audit.cache.requests", "result", "hit");
    this.joins = meters.counter("audit.cache.requests", "result", "joined");
    this.misses = meters.counter("audit.cache.requests", "result", "miss");
  }

  Mono<UpstreamPage> get(
      Credential credential, UpstreamQuery query, Freshness freshness, Mono<UpstreamPage> fetch) {
    if (!enabled || freshness == Freshness.FRESH) {
      return fetch;
    }
    Key key = new Key(credential, query, false);
    UpstreamPage page = pages.getIfPresent(key);
    if (page == null && freshness == Freshness.RECENT) {
      page = pages.getIfPresent(key.recent());
    }
    if (page != null) {
      hits.increment();
      return Mono.just(page);
    }
    Mono<UpstreamPage> keeping =
        fetch
            .doOnNext(fetched -> keep(key, fetched, freshness))
            // The walk will restart, and must not be given the same expired continuation.
            .doOnError(ContinuationRefusedException.class, refusal -> forget(credential));
    return inFlight
        .join(key, keeping.flux(), isFirst -> (isFirst ? misses : joins).increment())
        .single();
  }

  private void keep(Key key, UpstreamPage page, Freshness freshness) {
    long settledBefore = page.readAt() - settleSeconds;
    boolean rangeIsSettled = key.query().range().to() <= settledBefore;
    // A late event may also be listed out of order, so a full page can change until its events are
    // two settle times old.
    boolean isFullOfSettledEvents =
        page.continuation() != null
            && page.events().size() >= key.query().limit()
            && page.events().stream()
                .allMatch(event -> event.second() < settledBefore - settleSeconds);
    if (rangeIsSettled || isFullOfSettledEvents) {
      pages.put(key, page);
    } else if (freshness == Freshness.RECENT) {
      pages.put(key.recent(), page);
    }
  }

  private static int weight(UpstreamPage page) {
    long factor = HeapSizes.isLargeResponse(page.bytes()) ? 1 : PARSED_SIZE_FACTOR;
    return Math.toIntExact(Math.max(page.bytes(), HeapSizes.of(page) / factor) + ENTRY_BYTES);
  }

  private void forget(Credential credential) {
    pages.asMap().keySet().removeIf(key -> key.credential().equals(credential));
  }

  private record Key(Credential credential, UpstreamQuery query, boolean isRecent) {
    Key recent() {
      return new Key(credential, query, true);
    }
  }
}
