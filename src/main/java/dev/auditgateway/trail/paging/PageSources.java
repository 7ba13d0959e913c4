package dev.auditgateway.trail.paging;

import dev.auditgateway.model.Caller;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.CallContext;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import java.time.Clock;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.util.retry.Retry;

/** Gives each reader of the log a {@link PageSource} on the platform. */
@Component
public class PageSources {
  private final UpstreamClient upstream;
  private final UpstreamProperties properties;
  private final ReadLimits limits;
  private final Clock clock;

  PageSources(
      UpstreamClient upstream, UpstreamProperties properties, ReadLimits limits, Clock clock) {
    this.upstream = upstream;
    this.properties = properties;
    this.limits = limits;
    this.clock = clock;
  }

  /** All its calls share one deadline, which starts now, and are answered on the scheduler. */
  public PageSource forOperation(Caller caller, LongAdder calls, Scheduler scheduler) {
    CallContext context = startingNow(caller, calls);
    return source(query -> upstream.fetch(query, context).publishOn(scheduler));
  }

  /** A subscription has no end, so each call has a deadline of its own. */
  public PageSource forSubscription(Caller caller, LongAdder calls, Retry retry) {
    return source(
        query ->
            Mono.defer(() -> upstream.fetch(query, startingNow(caller, calls))).retryWhen(retry));
  }

  private CallContext startingNow(Caller caller, LongAdder calls) {
    return new CallContext(caller, clock.instant().plus(limits.timeout()), calls);
  }

  private PageSource source(Function<PageQuery, Mono<UpstreamPage>> pages) {
    return new PageSource(pages, properties.pageSize(), properties.settleSeconds());
  }
}
