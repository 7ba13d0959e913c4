package dev.auditgateway;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.cli.Launcher;
import java.io.IOException;
import java.time.Clock;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.graphql.autoconfigure.observation.GraphQlObservationAutoConfiguration;
import org.springframework.boot.graphql.autoconfigure.servlet.GraphQlWebMvcAutoConfiguration;
import org.springframework.boot.micrometer.tracing.autoconfigure.MicrometerTracingAutoConfiguration;
import org.springframework.boot.micrometer.tracing.autoconfigure.prometheus.PrometheusExemplarsAutoConfiguration;
import org.springframework.boot.opentelemetry.autoconfigure.logging.OpenTelemetryLoggingAutoConfiguration;
import org.springframework.boot.opentelemetry.autoconfigure.logging.otlp.OtlpLoggingAutoConfiguration;
import org.springframework.boot.security.oauth2.client.autoconfigure.OAuth2ClientAutoConfiguration;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.reactive.ReactiveOAuth2ResourceServerAutoConfiguration;
import org.springframework.boot.webmvc.autoconfigure.error.ErrorMvcAutoConfiguration;
import org.springframework.context.annotation.Bean;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Starts the gateway. */
@SpringBootApplication(
    proxyBeanMethods = false,
    exclude = {
      // The gateway has its own transports. Spring's routes would not check their callers.
      GraphQlWebMvcAutoConfiguration.class,
      // This would time every field, and label metrics with names that callers choose.
      GraphQlObservationAutoConfiguration.class,
      // This would make a span for every filter chain, probe and scrape.
      MicrometerTracingAutoConfiguration.class,
      // This looks for a span on the current thread, where there never is one.
      PrometheusExemplarsAutoConfiguration.class,
      // Only spans are exported.
      OpenTelemetryLoggingAutoConfiguration.class,
      OtlpLoggingAutoConfiguration.class,
      // This would ask the identity provider at start-up. SignInConfiguration replaces it.
      OAuth2ClientAutoConfiguration.class,
      // Nothing uses its converter, which would refuse a claim's delimiter beside an expression.
      ReactiveOAuth2ResourceServerAutoConfiguration.class,
      // PlainErrorReportValve replaces Spring's error page.
      ErrorMvcAutoConfiguration.class
    })
@ConfigurationPropertiesScan
public class GatewayApplication {

  public static void main(String[] args) throws IOException {
    Launcher.run(GatewayApplication.class, args).ifPresent(System::exit);
  }

  @Bean
  Clock clock() {
    return Clock.systemUTC();
  }

  /** Measures how much time has passed. Unlike the clock, the ticker never goes back. */
  @Bean
  Ticker ticker() {
    return Ticker.systemTicker();
  }

  /** Ends the waits of the index's jobs and of the destinations, so that tests can skip them. */
  @Bean
  Scheduler timers() {
    return Schedulers.parallel();
  }
}
