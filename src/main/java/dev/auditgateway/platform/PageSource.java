package dev.auditgateway.platform;

import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * The platform's log as one reader sees it.
 *
 * @param pages fetches one upstream page
 * @param pageSize the largest limit to ask for
 * @param settle in seconds: how late an event usually appears, or how far out of order it sits
 */
public record PageSource(
    Function<UpstreamQuery, Mono<UpstreamPage>> pages,
    int pageSize,
    long settle,
    AnomalyReporter anomalies) {
  private static final int SETTLE_TIMES_SWEPT = 10;

  /** The log can no longer change before this second: a late event may also sit out of order. */
  public long finalBefore(long now) {
    return now - 2 * settle;
  }

  /** In seconds: how far back it is worth looking, every settle time, for events that came late. */
  public long sweep() {
    return SETTLE_TIMES_SWEPT * settle;
  }

  public PageSource withPages(Function<UpstreamQuery, Mono<UpstreamPage>> otherPages) {
    return new PageSource(otherPages, pageSize, settle, anomalies);
  }

  public PageSource withSettle(long otherSettle) {
    return new PageSource(pages, pageSize, otherSettle, anomalies);
  }
}
