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
 * Confirms a last page or an empty page before the index relies on it.
 *
 * <p>The query is sent again until an answer has both events and a continuation, or until two
 * answers lack the same of those. So a single wrong answer cannot make the index skip events.
 *
 * <p>A platform that is starting up may answer every query with nothing, for as long as starting
 * takes. So between two empty answers, the platform must show that it lists some event. If it lists
 * none, the call fails with an {@link EmptyLogException}.
 *
 * @param listedSecond the date of an event that the platform has listed lately, or 0
 */
record EndConfirmation(PageSource platform, AtomicLong listedSecond) {

  Mono<UpstreamPage> fetch(UpstreamQuery query) {
    return ask(query, List.of());
  }

  private Mono<UpstreamPage> ask(UpstreamQuery query, List<UpstreamPage> earlierAnswers) {
    return call(query).flatMap(page -> confirm(page, query, earlierAnswers));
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

  private Mono<UpstreamPage> confirm(
      UpstreamPage page, UpstreamQuery query, List<UpstreamPage> earlierAnswers) {
    if (!page.events().isEmpty() && !isLast(page)) {
      return Mono.just(page);
    }
    for (UpstreamPage earlier : earlierAnswers) {
      if (earlier.events().isEmpty() == page.events().isEmpty()
          && isLast(earlier) == isLast(page)) {
        // The shorter of two last pages may be a short page that lost its continuation.
        return Mono.just(earlier.events().size() > page.events().size() ? earlier : page);
      }
    }
    Mono<Void> check = hasNothing(page) && !Probe.is(query) ? requireAnyEvent() : Mono.empty();
    return check.then(
        Mono.defer(
            () -> ask(query, Stream.concat(earlierAnswers.stream(), Stream.of(page)).toList())));
  }

  /**
   * Asks for the time at which an event was listed lately. In case that event has been dropped,
   * this then asks for the whole log.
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
