package dev.auditgateway.platform;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Follows the continuations of one query, in the platform's order, and fails on a loop. */
public final class ContinuationChain {
  /** How often a reader restarts, with no progress in between, before it gives up. */
  static final int MAX_CONSECUTIVE_REFUSALS = 3;

  private final PageSource source;
  private final TimeRange range;

  /** The continuations so far, hashed because an export may follow any number of them. */
  private final LongHashSet seen = new LongHashSet();

  private @Nullable String continuation;
  private boolean finished;

  /** The continuation, if any, must have been issued for this range. */
  public ContinuationChain(PageSource source, TimeRange range, @Nullable String continuation) {
    this.source = source;
    this.range = range;
    this.continuation = continuation;
    if (continuation != null) {
      seen.add(SafeText.shortHash(continuation));
    }
  }

  /** Fails with {@link ContinuationRefusedException} if the platform refuses the continuation. */
  public Mono<UpstreamPage> next(int limit) {
    return source.fetch(new UpstreamQuery(range, limit, continuation)).doOnNext(this::follow);
  }

  /** Fetches full pages to the end of the query, and stays at most one page ahead of demand. */
  public Flux<UpstreamPage> pages() {
    return Mono.defer(() -> next(source.pageSize())).repeat(() -> !finished);
  }

  /** The events of the first page that has any, or empty if the range has none. */
  public Mono<List<AuditEvent>> firstEvents(int limit) {
    return Mono.defer(() -> next(limit))
        .flatMap(
            page ->
                !page.events().isEmpty()
                    ? Mono.just(page.events())
                    : finished ? Mono.empty() : firstEvents(limit));
  }

  private void follow(UpstreamPage page) {
    continuation = page.continuation();
    finished = continuation == null;
    if (continuation != null && !seen.add(SafeText.shortHash(continuation))) {
      throw new AuditException(
          ErrorCode.UPSTREAM_ERROR,
          "The audit API's continuation leads back to a page it already gave, so the log cannot be read on.");
    }
  }
}
