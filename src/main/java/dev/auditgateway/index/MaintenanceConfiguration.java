package dev.auditgateway.index;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Clock;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/** Keeps the index up to date, unless it is offline. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
@Conditional({IndexConfiguration.OnIndex.class, IndexConfiguration.OnOnline.class})
class MaintenanceConfiguration {

  @Bean
  IndexSources indexSources(
      UpstreamClient client,
      UpstreamProperties upstream,
      ReadContexts contexts,
      AnomalyReporter anomalies,
      PlatformClock platformClock,
      IndexErrors errors) {
    ReadContext context = contexts.forGateway("index");
    PageSource platform =
        new PageSource(
            query -> client.fetchForIndex(query, context),
            upstream.pageSize(),
            upstream.settleSeconds(),
            anomalies);
    return new IndexSources(platform, platformClock, errors);
  }

  @Bean
  LogIdentity logIdentity(IndexStore store, UpstreamProperties upstream, IndexSources sources)
      throws IOException {
    LogIdentity identity = new LogIdentity(store, upstream.endpoint(), sources);
    identity.checkAtStartUp();
    store.lock(); // Only now, since this may create a file.
    return identity;
  }

  @Bean
  IndexMaintenance indexMaintenance(
      IndexStore store,
      IndexProperties properties,
      IndexSources sources,
      LogIdentity identity,
      IndexErrors errors,
      Retention retention,
      PrivacyProperties privacy,
      Clock clock,
      MeterRegistry meters) {
    CleanUp cleanUp = new CleanUp(store, retention, privacy, sources);
    IndexMaintenance maintenance =
        new IndexMaintenance(
            store, properties, sources, identity, errors, retention, cleanUp, clock);
    Gauge.builder("audit.index.lag", maintenance::lagSeconds).baseUnit("seconds").register(meters);
    Gauge.builder("audit.index.reconciliation.age", maintenance::reconciliationAgeSeconds)
        .baseUnit("seconds")
        .register(meters);
    Gauge.builder(
            "audit.index.unreadable.stretches",
            () -> store.data().checks().unreadable().ranges().size())
        .register(meters);
    return maintenance;
  }
}
