package dev.auditgateway.index;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.index.store.IndexReadExecutor;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Clock;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Opens the index, if a path is set. The {@code check} command must not, as that would lock it. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
@Conditional(IndexConfiguration.OnPath.class)
class IndexConfiguration {

  @Bean
  IndexStore indexStore(IndexProperties properties, UpstreamProperties upstream)
      throws IOException {
    new SettingsCheck()
        .require(
            upstream.hasServiceCredential(),
            "audit.index.path cannot be used while callers' own tokens are forwarded, since the index would answer without the platform's permission check. Set REINFER_TOKEN or audit.upstream.oauth, or unset audit.index.path.")
        .throwIfInvalid();
    return IndexStore.open(properties.folder(), upstream.endpoint());
  }

  @Bean
  IndexErrors indexErrors(MeterRegistry meters, Clock clock) {
    return new IndexErrors(meters, clock);
  }

  @Bean
  IndexReadExecutor indexReadExecutor(HeapBudget heap, IndexErrors errors) {
    return new IndexReadExecutor(heap, errors::reportReadFailure);
  }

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
      PlatformClock platformClock,
      Clock clock) {
    return new IndexMaintenance(store, properties, sources, identity, errors, platformClock, clock);
  }

  @Bean
  EventIndex eventIndex(
      IndexStore store,
      IndexReadExecutor threads,
      IndexMaintenance maintenance,
      UpstreamProperties upstream,
      MeterRegistry meters) {
    Gauge.builder("audit.index.events", () -> store.data().events()).register(meters);
    Gauge.builder("audit.index.lag", maintenance::lagSeconds).baseUnit("seconds").register(meters);
    Gauge.builder("audit.index.bytes", store::bytes).register(meters);
    Gauge.builder("audit.index.reconciliation.age", maintenance::reconciliationAgeSeconds)
        .baseUnit("seconds")
        .register(meters);
    Gauge.builder(
            "audit.index.unreadable.stretches",
            () -> store.data().checks().unreadable().ranges().size())
        .register(meters);
    return new EventIndex(store, threads, maintenance, upstream.settleSeconds());
  }

  /** Unlike {@code @ConditionalOnProperty}, this treats an empty path as unset. */
  static final class OnPath implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      return !PastedText.clean(context.getEnvironment().getProperty("audit.index.path", ""))
          .isEmpty();
    }
  }
}
