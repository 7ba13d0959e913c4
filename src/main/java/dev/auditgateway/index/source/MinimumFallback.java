package dev.auditgateway.index.source;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.QueryRejectedException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Lets the index go on reading if the platform rejects a {@code minimum} that is before its own
 * retention. The query is then sent with no minimum, and earlier events are left out here.
 */
record MinimumFallback(PageSource platform) {
  /** Marks the continuations of such a query, which must also be sent with no minimum. */
  private static final String MARK = "\0no minimum\0";

  Mono<UpstreamPage> fetch(UpstreamQuery query) {
    String continuation = query.continuation();
    if (continuation != null && continuation.startsWith(MARK)) {
      return withNoMinimum(query, continuation.substring(MARK.length()));
    }
    return platform
        .fetch(query)
        .onErrorResume(
            QueryRejectedException.class,
            rejection ->
                isRejected(query.range().from())
                    .flatMap(
                        isToBlame ->
                            isToBlame ? withNoMinimum(query, null) : Mono.error(rejection)));
  }

  /**
   * Checks that the minimum is what was rejected. Otherwise any rejection would make a query read
   * the log from its start.
   */
  private Mono<Boolean> isRejected(long minimum) {
    return minimum == TimeRange.EARLIEST
        ? Mono.just(false)
        : platform
            .fetch(new UpstreamQuery(new TimeRange(minimum, minimum + 1), 1, null))
            .thenReturn(false)
            .onErrorReturn(QueryRejectedException.class, true);
  }

  private Mono<UpstreamPage> withNoMinimum(UpstreamQuery query, @Nullable String continuation) {
    TimeRange range = query.range();
    return platform
        .fetch(new UpstreamQuery(TimeRange.ALL.before(range.to()), query.limit(), continuation))
        .map(
            page ->
                new UpstreamPage(
                    page.events().stream().filter(event -> event.second() >= range.from()).toList(),
                    page.continuation() == null ? null : MARK + page.continuation(),
                    page.entities(),
                    page.readAt(),
                    page.bytes()));
  }
}
