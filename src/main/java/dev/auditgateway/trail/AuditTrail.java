package dev.auditgateway.trail;

import dev.auditgateway.model.Caller;
import dev.auditgateway.upstream.PageQuery;
import dev.auditgateway.upstream.Requester;
import dev.auditgateway.upstream.Upstream;
import dev.auditgateway.upstream.UpstreamPage;
import dev.auditgateway.upstream.UpstreamProperties;
import java.time.Clock;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.util.retry.Retry;

/** Opens the log for reading. */
@Component
public class AuditTrail {

  private final Upstream upstream;
  private final UpstreamProperties properties;
  private final ReadLimits limits;
  private final Clock clock;

  AuditTrail(Upstream upstream, UpstreamProperties properties, ReadLimits limits, Clock clock) {
    this.upstream = upstream;
    this.properties = properties;
    this.limits = limits;
    this.clock = clock;
  }

  /**
   * Starts one operation's reading, and with it the operation's deadline.
   *
   * @param directory is given the side tables of every page read
   * @param lane runs one task at a time; the reading must be used only there, and answers there
   * @param calls counts the HTTP calls made for it
   */
  public Reading open(Caller caller, Directory directory, Scheduler lane, LongAdder calls) {
    Requester requester = new Requester(caller, clock.instant().plus(limits.timeout()), calls);
    return new Reading(
        log(query -> upstream.fetch(query, requester).publishOn(lane)), directory, limits, clock);
  }

  /** The log for a reader with no end, who gives each call a deadline of its own. */
  Log openEndless(Caller caller, LongAdder calls, Retry retry) {
    Supplier<Requester> requester =
        () -> new Requester(caller, clock.instant().plus(limits.timeout()), calls);
    return log(query -> Mono.defer(() -> upstream.fetch(query, requester.get())).retryWhen(retry));
  }

  private Log log(Function<PageQuery, Mono<UpstreamPage>> pages) {
    return new Log(pages, properties.pageSize(), properties.settleSeconds());
  }
}
