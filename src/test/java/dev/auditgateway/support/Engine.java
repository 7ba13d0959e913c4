package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.graphql.execution.OperationRunner;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.IndexStatus;
import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.settings.SettingsCleaner;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.upstream.UpstreamProperties;
import dev.auditgateway.upstream.http.FakeTransport;
import dev.auditgateway.web.JsonChunks;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.graphql.autoconfigure.GraphQlAutoConfiguration;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.ClassPathBeanDefinitionScanner;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.graphql.support.DefaultGraphQlRequest;
import org.springframework.http.HttpHeaders;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.mock.web.MockServletContext;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * The layers from GraphQL execution down, with no server and no access control, for the quick
 * tests. Queries run in this process, against the {@link FakeUpstream}.
 */
public final class Engine implements GatewayUnderTest {

  private static final String[] PACKAGES =
      Stream.of(
              "graphql",
              "auditlog",
              "index",
              "evidence",
              "platform",
              "upstream",
              "context",
              "observability",
              "memory")
          .map(name -> "dev.auditgateway." + name)
          .toArray(String[]::new);
  private static final Map<List<String>, Engine> SHARED = new HashMap<>();

  private final CacheKeepingContext beans = new CacheKeepingContext();
  private final PrometheusMeterRegistry meters =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final FakeClock fakeClock;
  private final HostedNames names;

  @ConfigurationPropertiesScan({
    "dev.auditgateway.graphql",
    "dev.auditgateway.index",
    "dev.auditgateway.evidence",
    "dev.auditgateway.observability",
    "dev.auditgateway.platform",
    "dev.auditgateway.upstream",
    "dev.auditgateway.context",
    "dev.auditgateway.settings"
  })
  private static final class Settings {}

  @ComponentScan("dev.auditgateway.destination")
  @ConfigurationPropertiesScan("dev.auditgateway.destination")
  private static final class WithDestinations {}

  private Engine(FakeClock fakeClock, Consumer<CacheKeepingContext> moreBeans, String... settings) {
    this.fakeClock = fakeClock;
    this.names = new HostedNames(settings);
    // Whatever endpoint, token or proxy the machine has, no test may use them.
    beans.setEnvironment(new MockEnvironment());
    TestPropertyValues.of(
            "REINFER_ENDPOINT=" + FakeUpstream.endpoint(),
            "audit.upstream.url=${REINFER_ENDPOINT}",
            "audit.upstream.token=${REINFER_TOKEN:}",
            "audit.index.warm-up=0s",
            "spring.graphql.schema.inspection.enabled=false")
        .and(settings)
        .applyTo(beans);
    SettingsCleaner.applyTo(beans.getEnvironment());
    setLogLevels();
    beans.registerBean(PrometheusMeterRegistry.class, () -> meters);
    beans.registerBean(DefaultSslBundleRegistry.class, () -> new DefaultSslBundleRegistry());
    beans.registerBean(Clock.class, () -> fakeClock == null ? Clock.systemUTC() : fakeClock);
    beans.registerBean(
        Ticker.class, () -> fakeClock == null ? Ticker.systemTicker() : fakeClock::nanos);
    beans.registerBean(Scheduler.class, Schedulers::parallel);
    if (fakeClock != null) {
      beans.registerBean(
          FakeTransport.class, () -> new FakeTransport(fakeClock), bean -> bean.setPrimary(true));
    }
    beans.setServletContext(new MockServletContext()); // So that the context starts no server.
    new ClassPathBeanDefinitionScanner(beans).scan(PACKAGES); // The context's scanner has no cache.
    beans.register(Settings.class, GraphQlAutoConfiguration.class);
    moreBeans.accept(beans);
    beans.refresh();
  }

  /** Log levels are global, so a gateway that an earlier test started may have changed them. */
  private void setLogLevels() {
    LoggingSystem logging = LoggingSystem.get(Engine.class.getClassLoader());
    Map.of(
            LoggingSystem.ROOT_LOGGER_NAME,
            LogLevel.WARN,
            "audit.anomalies",
            LogLevel.ERROR,
            "audit.index",
            LogLevel.WARN,
            "audit.destinations",
            LogLevel.WARN)
        .forEach(logging::setLogLevel);
    Binder.get(beans.getEnvironment())
        .bind("logging.level", Bindable.mapOf(String.class, LogLevel.class))
        .ifBound(levels -> levels.forEach(logging::setLogLevel));
  }

  /** An engine with the cache off, so that calls can be counted. Tests share it. */
  public static Engine uncached() {
    return shared("audit.cache.ttl=0s");
  }

  /** One that stays up for all tests that ask for the same settings. */
  public static synchronized Engine shared(String... settings) {
    return SHARED.computeIfAbsent(List.of(settings), unused -> start(settings));
  }

  /** One of the caller's own, to be closed. Each setting is {@code name=value}. */
  public static Engine start(String... settings) {
    return new Engine(null, beans -> {}, settings);
  }

  /**
   * One whose calls go through a {@link FakeTransport}. A query advances the clock until it ends.
   */
  public static Engine on(FakeClock clock, String... settings) {
    return new Engine(clock, beans -> {}, settings);
  }

  /** One whose clock stands still, though its timers run. */
  public static Engine stoppedAt(Instant now, String... settings) {
    Clock stopped = Clock.fixed(now, ZoneOffset.UTC);
    return new Engine(
        null,
        beans ->
            beans.registerBean(
                "stopped", Clock.class, () -> stopped, bean -> bean.setPrimary(true)),
        settings);
  }

  /** An engine for {@link IndexedEngines}. */
  static Engine on(AutoAdvancingClock clock, String... settings) {
    return new Engine(
        null,
        beans -> {
          clock.replaceTimeIn(beans);
          beans.register(WithDestinations.class);
        },
        settings);
  }

  public IndexStatus indexStatus() {
    return bean(EventIndex.class).status();
  }

  /** Returns once the index has caught up, and its files have exactly so many events. */
  public void awaitIndexed(int events) {
    IndexedGateway.soon()
        .untilAsserted(
            () -> {
              assertThat(indexStatus().filling()).as("filling").isFalse();
              assertThat(metric("audit_index_events")).isEqualTo(events);
            });
  }

  /** A caller whose grant covers one project. */
  public QueryClient grantedOnly(String projectId) {
    return as(
        new Caller(
            projectId,
            new Credential.Service(),
            null,
            new Visibility(Set.of(projectId), true),
            List.of(projectId)));
  }

  public <T> T bean(Class<T> type) {
    return beans.getBean(type);
  }

  public QueryClient as(FakeTenant tenant) {
    return as(Caller.auditor(tenant.token(), new Credential.Forwarded(tenant.token()), null));
  }

  @Override
  public QueryClient anonymously() {
    boolean hasCredential =
        bean(UpstreamProperties.class).hasServiceCredential()
            || bean(OfflineProperties.class).offline();
    return as(
        Caller.auditor(
            "anonymous",
            hasCredential ? new Credential.Service() : new Credential.Missing(),
            null));
  }

  private QueryClient as(Caller caller) {
    return new QueryClient() {
      @Override
      public Result query(String document, Object... variables) {
        CompletableFuture<Result> result = run(caller, document, variables(variables));
        return fakeClock != null
            ? fakeClock.await(result)
            : result.orTimeout(60, TimeUnit.SECONDS).join();
      }

      @Override
      public CompletableFuture<Result> queryLater(String document) {
        return run(caller, document, Map.of());
      }
    };
  }

  private CompletableFuture<Result> run(
      Caller caller, String document, Map<String, Object> variables) {
    GraphQlRequest request =
        new DefaultGraphQlRequest(
            names.document(document), null, names.variables(variables), Map.of());
    return Mono.using(
            () -> bean(HeapBudget.class).open(HeapBudget.Use.RESULTS),
            heap ->
                bean(OperationRunner.class)
                    .run(
                        request,
                        new OperationRunner.Origin(caller, "", HttpHeaders.EMPTY, heap, false)))
        .flatMapMany(result -> new JsonChunks(result.toSpecification()).rest())
        .map(chunk -> new String(chunk, UTF_8))
        .collect(Collectors.joining())
        .map(Result::parse)
        .map(names::result)
        .toFuture();
  }

  /** A shared engine that has met a wrong clock must be left with the right time. */
  public void resetPlatformClock() {
    as(FakeUpstream.tenant(List.of())).readClock();
  }

  @Override
  public String scrape() {
    return meters.scrape();
  }

  @Override
  public void close() {
    beans.close();
  }
}
