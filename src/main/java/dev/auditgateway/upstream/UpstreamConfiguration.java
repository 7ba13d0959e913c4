package dev.auditgateway.upstream;

import dev.auditgateway.upstream.http.HttpTransport;
import dev.auditgateway.upstream.traffic.ConcurrencyLimiter;
import java.time.Clock;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Builds the parts beneath {@link UpstreamClient} from the settings. */
@Configuration(proxyBeanMethods = false)
class UpstreamConfiguration {
  @Bean
  HttpTransport httpTransport(UpstreamProperties properties, Clock clock) {
    return new HttpTransport(
        properties.concurrentCalls(), properties.maxResponseSize().toBytes(), clock);
  }

  @Bean
  ConcurrencyLimiter concurrencyLimiter(UpstreamProperties properties) {
    return new ConcurrencyLimiter(properties.concurrentCalls(), properties.waitingCalls());
  }
}
