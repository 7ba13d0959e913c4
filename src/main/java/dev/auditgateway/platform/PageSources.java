package dev.auditgateway.platform;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Creates the {@link PageSource}s from which callers read the platform. */
@Component
public class PageSources {

  private final UpstreamClient upstream;
  private final UpstreamProperties properties;
  private final AnomalyReporter anomalies;
  private final @Nullable PageGuard guard;

  PageSources(
      UpstreamClient upstream,
      UpstreamProperties properties,
      AnomalyReporter anomalies,
      Optional<PageGuard> guard) {
    this.upstream = upstream;
    this.properties = properties;
    this.anomalies = anomalies;
    this.guard = guard.orElse(null);
  }

  public PageSource forCaller(ReadContext context, Freshness freshness) {
    return new PageSource(
        query -> fetch(query, freshness, context).publishOn(context.scheduler()),
        properties.pageSize(),
        properties.settleSeconds(),
        anomalies);
  }

  private Mono<UpstreamPage> fetch(UpstreamQuery query, Freshness freshness, ReadContext context) {
    Mono<UpstreamPage> call = upstream.fetch(query, freshness, context);
    if (guard == null) {
      return call;
    }
    Mono<UpstreamPage> askAgain = Mono.defer(() -> upstream.fetch(query, Freshness.FRESH, context));
    return call.flatMap(
        page ->
            context
                .deadline()
                .enforce("checking whose log the platform has", () -> guard.check(page, askAgain)));
  }
}
