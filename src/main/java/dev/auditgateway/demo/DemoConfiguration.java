package dev.auditgateway.demo;

import dev.auditgateway.index.store.IndexStore;
import java.io.IOException;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Profile;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/** Starts the synthetic upstream, and points the gateway at it. */
@Configuration(proxyBeanMethods = false)
@Profile("demo")
class DemoConfiguration {

  private static final Logger logger = LoggerFactory.getLogger(DemoConfiguration.class);
  private static final String NOTICE =
      "Demo: all of this data is made up. No tenant is being read.";

  /** The value of {@code audit.index.path} in application-demo.yaml. */
  private static final String DEFAULT_PATH = "temporary";

  /**
   * Shorter delays for a demo with destinations. An event would otherwise take over two minutes to
   * reach the index, from which destinations are fed.
   */
  private static final Map<String, Object> FOR_DESTINATIONS =
      Map.of("audit.upstream.settle-time", "1s", "audit.index.sync-interval", "1s");

  private DemoConfiguration() {}

  @Bean
  static DemoLog demoLog() {
    return new DemoLog(Clock.systemUTC());
  }

  @Bean
  static DemoServer demoServer(DemoLog demoLog) throws IOException {
    return new DemoServer(demoLog);
  }

  @Bean
  static SmartInitializingSingleton demoFindings(DemoLog demoLog, Optional<IndexStore> index) {
    return () -> index.ifPresent(demoLog::tamperOnceStoredIn);
  }

  @Bean
  static DemoFolder demoFolder() throws IOException {
    return DemoFolder.create();
  }

  /** Overrides the settings before they are bound, so no real credential or index is used. */
  @Bean
  static BeanFactoryPostProcessor demoSettings(ConfigurableEnvironment environment) {
    return beans -> {
      DemoServer server = beans.getBean(DemoServer.class);
      String givenPath = environment.getProperty("audit.index.path", "");
      String path = givenPath.isEmpty() ? "" : beans.getBean(DemoFolder.class).path().toString();
      Map<String, Object> settings =
          Map.of(
              "audit.upstream.url",
              server.url(),
              "audit.upstream.token",
              "demo",
              "audit.upstream.oauth.token-url",
              "",
              "audit.upstream.oauth.client-id",
              "",
              "audit.upstream.oauth.client-secret",
              "",
              "audit.upstream.proxy",
              "",
              "audit.upstream.check-at-start",
              "false",
              "audit.index.path",
              path,
              "audit.graphiql.notice",
              NOTICE);
      environment.getPropertySources().addFirst(new MapPropertySource("demo", settings));
      if (Binder.get(environment).bind("audit.destinations", Map.class).isBound()) {
        environment
            .getPropertySources()
            .addLast(new MapPropertySource("demo-defaults", FOR_DESTINATIONS));
      }
      logger.warn(NOTICE);
      if (!givenPath.isEmpty() && !givenPath.equals(DEFAULT_PATH)) {
        logger.warn(
            "The demo ignores audit.index.path, so that made-up events never reach a real index. It uses {}, which it deletes when it stops.",
            path);
      }
    };
  }
}
