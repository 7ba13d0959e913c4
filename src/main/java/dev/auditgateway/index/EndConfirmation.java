package dev.auditgateway.index;

import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import java.util.List;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/**
 * Believes no end, and no empty page, at one hearing.
 *
 * <p>Such an answer is asked for again until one has both events and a continuation, or two agree
 * on which of those they lack. So a single wrong answer is never the result.
 */
record EndConfirmation(PageSource platform) {

  Mono<UpstreamPage> fetch(UpstreamQuery query) {
    return ask(query, List.of());
  }

  private Mono<UpstreamPage> ask(UpstreamQuery query, List<UpstreamPage> heard) {
    return platform.fetch(query).flatMap(page -> weigh(page, query, heard));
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
    return ask(query, Stream.concat(heard.stream(), Stream.of(page)).toList());
  }

  private static boolean isLast(UpstreamPage page) {
    return page.continuation() == null;
  }
}
