package dev.auditgateway.index;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.read.IndexReadExecutor;
import dev.auditgateway.index.store.seal.SealChain;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.upstream.PlatformClock;
import dev.auditgateway.upstream.UpstreamProperties;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Clock;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Opens the index, if there is to be one. The {@code check} command does not open the index,
 * because that would lock it.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
@Conditional(IndexConfiguration.OnIndex.class)
public class IndexConfiguration {

  @Bean
  IndexStore indexStore(
      IndexProperties properties,
      OfflineProperties mode,
      UpstreamProperties upstream,
      PrivacyProperties privacy)
      throws IOException {
    if (mode.offline()) {
      new SettingsCheck()
          .require(
              !properties.path().isEmpty(),
              "audit.index.offline needs an index to serve. Set audit.index.path to it, or to a backup.")
          .throwIfInvalid();
      return IndexStore.openReadOnly(properties.folder(), privacy::erases);
    }
    String endpoint = upstream.endpoint();
    new SettingsCheck()
        .require(
            upstream.hasServiceCredential(),
            "audit.index.path cannot be used while callers' own tokens are forwarded, since the index would answer without the platform's permission check. Set REINFER_TOKEN or audit.upstream.oauth, or unset audit.index.path.")
        .throwIfInvalid();
    return IndexStore.open(properties.folder(), endpoint, privacy::erases);
  }

  @Bean
  IndexErrors indexErrors(MeterRegistry meters, Clock clock) {
    return new IndexErrors(meters, clock);
  }

  @Bean
  IndexReadExecutor indexReadExecutor(IndexStore store, HeapBudget heap, IndexErrors errors) {
    return new IndexReadExecutor(store, heap, errors::reportReadFailure);
  }

  @Bean
  Retention retention(IndexProperties properties, IndexStore store, PlatformClock clock) {
    return new Retention(properties.retentionDays(), store, clock);
  }

  @Bean
  SealChain sealChain(
      IndexStore store, Optional<SigningKey> key, OfflineProperties mode, Clock clock)
      throws IOException {
    return new SealChain(store, mode.offline() ? null : key.orElse(null), clock);
  }

  @Bean
  EventIndex eventIndex(
      IndexStore store,
      IndexReadExecutor threads,
      Retention retention,
      SealChain seals,
      Optional<MaintenanceStatus> maintenance,
      UpstreamProperties upstream,
      MeterRegistry meters,
      Ticker ticker)
      throws IOException {
    Gauge.builder("audit.index.events", () -> store.data().events()).register(meters);
    Gauge.builder("audit.index.bytes", store::bytes).register(meters);
    EventIndex index =
        new EventIndex(
            store,
            threads,
            retention,
            seals,
            maintenance.orElse(null),
            upstream.settleSeconds(),
            ticker);
    retention.announce(index.isOffline());
    return index;
  }

  private static boolean isOffline(ConditionContext context) {
    return Binder.get(context.getEnvironment())
        .bindOrCreate("audit.index", OfflineProperties.class)
        .offline();
  }

  /** Unlike {@code @ConditionalOnProperty}, this treats an empty path as unset. */
  public static final class OnIndex implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      String path = context.getEnvironment().getProperty("audit.index.path", "");
      return !path.isEmpty() || isOffline(context);
    }
  }

  public static final class OnOnline implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      return !isOffline(context);
    }
  }
}
