package dev.auditgateway.index.maintenance;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.evidence.EvidenceProperties;
import dev.auditgateway.index.IndexConfiguration;
import dev.auditgateway.index.IndexErrors;
import dev.auditgateway.index.IndexProperties;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.Retention;
import dev.auditgateway.index.compare.RecheckJob;
import dev.auditgateway.index.compare.ReconciliationJob;
import dev.auditgateway.index.compare.RefillJob;
import dev.auditgateway.index.source.IndexSources;
import dev.auditgateway.index.source.LogIdentity;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.seal.SealChain;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.sync.SyncJob;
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
import reactor.core.scheduler.Scheduler;

/** Builds the jobs that keep the index up to date, unless it is offline. */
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
      IndexErrors errors,
      Ticker ticker,
      Scheduler timers) {
    ReadContext context = contexts.forGateway("index");
    PageSource platform =
        new PageSource(
            query -> client.fetchForIndex(query, context),
            upstream.pageSize(),
            upstream.settleSeconds(),
            anomalies);
    return new IndexSources(platform, platformClock, errors, ticker, timers);
  }

  @Bean
  LogIdentity logIdentity(IndexStore store, UpstreamProperties upstream, IndexSources sources)
      throws IOException {
    LogIdentity identity = new LogIdentity(store, upstream.endpoint(), sources);
    identity.checkAtStartUp();
    store.lock(); // Lock only now, because a refused start must not create the lock file.
    return identity;
  }

  @Bean
  IndexUpdater indexUpdater(IndexStore store) {
    return new IndexUpdater(store);
  }

  @Bean
  JobContext jobContext(
      IndexStore store,
      IndexUpdater updater,
      IndexSources sources,
      LogIdentity identity,
      Retention retention,
      IndexErrors errors,
      Clock clock) {
    return new JobContext(
        store, updater, identity.guard(sources.forSyncing()), retention, errors, clock);
  }

  @Bean
  IndexMaintenance.Jobs indexJobs(
      JobContext syncing,
      IndexProperties properties,
      PrivacyProperties privacy,
      EvidenceProperties evidence,
      SealChain seals,
      IndexSources sources,
      LogIdentity identity) {
    JobContext unpaced = syncing.withSource(identity.guard(sources.forComparing(Double.MAX_VALUE)));
    JobContext paced =
        syncing.withSource(identity.guard(sources.forComparing(properties.reconcileRate())));
    return new IndexMaintenance.Jobs(
        new PurgeJob(syncing, privacy, sources, seals),
        new SyncJob(syncing, properties, identity),
        new RecheckJob(unpaced, properties),
        new RefillJob(unpaced),
        new ReconciliationJob(paced, properties),
        new SealJob(seals, evidence.sealInterval(), syncing.clock()));
  }

  @Bean
  IndexMaintenance indexMaintenance(
      IndexMaintenance.Jobs jobs,
      JobContext context,
      IndexProperties properties,
      IndexSources sources,
      LogIdentity identity,
      MeterRegistry meters,
      Scheduler timers) {
    Gauge.builder("audit.index.lag", jobs.sync()::lagSeconds).baseUnit("seconds").register(meters);
    Gauge.builder("audit.index.reconciliation.age", jobs.reconciliation()::ageSeconds)
        .baseUnit("seconds")
        .register(meters);
    Gauge.builder(
            "audit.index.unreadable.stretches",
            () -> context.store().data().checks().unreadable().ranges().size())
        .register(meters);
    return new IndexMaintenance(
        jobs, context, sources, identity, properties.syncInterval(), timers);
  }
}
