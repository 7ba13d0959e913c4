package dev.auditgateway.platform;

import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * Where a walk or a scan gets its pages, with the settings that it needs to read them.
 *
 * @param pageSize the largest limit to ask for
 * @param settleSeconds how late an event usually appears, or how far out of order it sits
 */
public record PageSource(
    Function<UpstreamQuery, Mono<UpstreamPage>> fetcher,
    int pageSize,
    long settleSeconds,
    AnomalyReporter anomalies) {

  private static final int SETTLE_TIMES_PER_SWEEP = 10;

  public Mono<UpstreamPage> fetch(UpstreamQuery query) {
    return fetcher.apply(query);
  }

  /**
   * The second before which the log can no longer change. That second is two settle times ago,
   * because a late event may also sit out of order.
   */
  public long finalBefore(long now) {
    return now - 2 * settleSeconds;
  }

  /** How far back a sweep for late events reads. */
  public long sweepSeconds() {
    return SETTLE_TIMES_PER_SWEEP * settleSeconds;
  }

  public PageSource withFetcher(Function<UpstreamQuery, Mono<UpstreamPage>> other) {
    return new PageSource(other, pageSize, settleSeconds, anomalies);
  }

  /** A source that passes each of this source's pages through a function. */
  public PageSource flatMap(Function<UpstreamPage, Mono<UpstreamPage>> function) {
    return withFetcher(query -> fetch(query).flatMap(function));
  }

  public PageSource withSettleSeconds(long other) {
    return new PageSource(fetcher, pageSize, other, anomalies);
  }
}
