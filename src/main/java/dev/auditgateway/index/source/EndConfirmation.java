package dev.auditgateway.index.source;

import dev.auditgateway.index.EmptyLogException;
import dev.auditgateway.index.Probe;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.QueryRejectedException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Believes no end, and no empty page, from a single answer.
 *
 * <p>Such an answer is asked for again until one has both events and a continuation, or two agree
 * on which of those they lack. So a single wrong answer is never the result.
 *
 * <p>A platform that is starting up may answer every query with nothing, for as long as that takes.
 * So between two such answers, it must show that it lists some event. If it does not, the call
 * fails with an {@link EmptyLogException}.
 *
 * @param listedSecond the date of an event that the platform has listed lately, or 0
 */
record EndConfirmation(PageSource platform, AtomicLong listedSecond) {

  Mono<UpstreamPage> fetch(UpstreamQuery query) {
    return ask(query, List.of());
  }

  private Mono<UpstreamPage> ask(UpstreamQuery query, List<UpstreamPage> heard) {
    return call(query).flatMap(page -> weigh(page, query, heard));
  }

  private Mono<UpstreamPage> call(UpstreamQuery query) {
    return platform
        .fetch(query)
        .doOnNext(
            page -> {
              if (!page.events().isEmpty()) {
                listedSecond.set(page.events().get(0).second());
              }
            });
  }

  private Mono<UpstreamPage> weigh(
      UpstreamPage page, UpstreamQuery query, List<UpstreamPage> heard) {
    if (!page.events().isEmpty() && !isLast(page)) {
      return Mono.just(page);
    }
    for (UpstreamPage earlier : heard) {
      if (earlier.events().isEmpty() == page.events().isEmpty()
          && isLast(earlier) == isLast(page)) {
        // The shorter of two last pages may be a short page that lost its continuation.
        return Mono.just(earlier.events().size() > page.events().size() ? earlier : page);
      }
    }
    Mono<Void> check = hasNothing(page) && !Probe.is(query) ? requireAnyEvent() : Mono.empty();
    return check.then(
        Mono.defer(() -> ask(query, Stream.concat(heard.stream(), Stream.of(page)).toList())));
  }

  /**
   * Looks where an event was listed lately, and then in the whole log, in case that one is gone.
   */
  private Mono<Void> requireAnyEvent() {
    return Flux.just(TimeRange.ALL.notBefore(listedSecond.get()), TimeRange.ALL)
        .concatMap(
            range ->
                call(new UpstreamQuery(range, 1, null))
                    .onErrorComplete(QueryRejectedException.class),
            0)
        .filter(page -> !hasNothing(page))
        .next()
        .switchIfEmpty(Mono.error(EmptyLogException::new))
        .then();
  }

  private static boolean hasNothing(UpstreamPage page) {
    return page.events().isEmpty() && isLast(page);
  }

  private static boolean isLast(UpstreamPage page) {
    return page.continuation() == null;
  }
}
