package dev.auditgateway.platform;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Creates the {@link PageSource}s that call the platform. */
@Component
public class PageSources {

  private final UpstreamClient upstream;
  private final UpstreamProperties properties;
  private final AnomalyReporter anomalies;

  PageSources(UpstreamClient upstream, UpstreamProperties properties, AnomalyReporter anomalies) {
    this.upstream = upstream;
    this.properties = properties;
    this.anomalies = anomalies;
  }

  public PageSource forCaller(ReadContext context, Freshness freshness) {
    return source(
        query -> upstream.fetch(query, freshness, context).publishOn(context.scheduler()));
  }

  public PageSource forIndex(ReadContext context) {
    return source(query -> upstream.fetchForIndex(query, context));
  }

  private PageSource source(Function<UpstreamQuery, Mono<UpstreamPage>> fetcher) {
    return new PageSource(fetcher, properties.pageSize(), properties.settleSeconds(), anomalies);
  }
}
