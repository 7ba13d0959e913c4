package dev.auditgateway.platform;

import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.upstream.CallContext;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.ReadLimits;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** Gives each reader of the log a {@link PageSource} on the platform. */
@Component
public class PageSources {
  private static final Caller INDEX = new Caller("index", new Credential.Service(), null);

  private final UpstreamClient upstream;
  private final UpstreamProperties properties;
  private final ReadLimits limits;
  private final AnomalyReporter anomalies;
  private final Clock clock;

  /**
   * The ways to the log of one operation, which share a deadline.
   *
   * @param scheduler where they answer
   */
  public record ForOperation(
      Function<Freshness, PageSource> source, Scheduler scheduler, Supplier<Duration> timeLeft) {}

  PageSources(
      UpstreamClient upstream,
      UpstreamProperties properties,
      ReadLimits limits,
      AnomalyReporter anomalies,
      Clock clock) {
    this.upstream = upstream;
    this.properties = properties;
    this.limits = limits;
    this.anomalies = anomalies;
    this.clock = clock;
  }

  /** The deadline starts now, and every call is answered on the scheduler. */
  public ForOperation forOperation(Caller caller, OperationTrace trace, Scheduler scheduler) {
    CallContext context = startingNow(caller, trace);
    return new ForOperation(
        freshness ->
            source(query -> upstream.fetch(query, freshness, context).publishOn(scheduler)),
        scheduler,
        () -> Duration.between(clock.instant(), context.deadline()));
  }

  /**
   * Always fresh. A subscription or an export has no time limit, so each call has a deadline of its
   * own.
   */
  public PageSource forStream(Caller caller, OperationTrace trace) {
    return source(
        query ->
            Mono.defer(() -> upstream.fetch(query, Freshness.FRESH, startingNow(caller, trace))));
  }

  /** Fresh, with each event's JSON, after every caller's calls, and with no retries. */
  public PageSource forIndex() {
    return source(
        query ->
            Mono.defer(
                () ->
                    upstream.fetchInBackground(
                        query, new CallContext(INDEX, deadline(), OperationTrace.none(), true))));
  }

  private CallContext startingNow(Caller caller, OperationTrace trace) {
    return new CallContext(caller, deadline(), trace);
  }

  private Instant deadline() {
    return clock.instant().plus(limits.timeout());
  }

  private PageSource source(Function<UpstreamQuery, Mono<UpstreamPage>> pages) {
    return new PageSource(pages, properties.pageSize(), properties.settleSeconds(), anomalies);
  }
}
