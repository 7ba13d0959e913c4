package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.IndexPage;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.query.EventPageRequest;
import java.time.Duration;
import reactor.core.publisher.Mono;

/** One reader's questions to the index: within its deadline, and answered on its scheduler. */
record IndexReads(IndexView index, ReadContext context) {
  Mono<IndexPage> page(EventPageRequest request) {
    return ask(index.page(request)).doOnNext(found -> context.onIndexPage().accept(found.page()));
  }

  <T> Mono<T> ask(Mono<T> search) {
    Mono<T> timedOut =
        Mono.error(
            () ->
                new AuditException(
                    ErrorCode.TIMEOUT,
                    "The deadline (audit.limits.timeout) passed while searching the index. Try again, or ask for less."));
    return Mono.defer(
            () -> {
              Duration left = context.timeLeft().get();
              return left.isNegative() ? timedOut : search.timeout(left, timedOut);
            })
        .publishOn(context.scheduler());
  }
}
