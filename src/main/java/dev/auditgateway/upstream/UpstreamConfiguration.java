package dev.auditgateway.upstream;

import dev.auditgateway.context.Workers;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.upstream.http.HttpTransport;
import dev.auditgateway.upstream.http.ProxyRoutes;
import dev.auditgateway.upstream.http.ProxyServer;
import dev.auditgateway.upstream.http.TrustedCertificates;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import okhttp3.ConnectionPool;
import okhttp3.Dispatcher;
import okhttp3.OkHttpClient;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Builds the HTTP client from the settings. */
@Configuration(proxyBeanMethods = false)
class UpstreamConfiguration {
  @Bean
  OkHttpClient okHttpClient(
      UpstreamProperties properties, SslBundles bundles, Environment environment) {
    // ConcurrencyLimiter bounds the calls. OkHttp would silently queue all but five per host.
    Dispatcher dispatcher = new Dispatcher();
    dispatcher.setMaxRequests(Integer.MAX_VALUE);
    dispatcher.setMaxRequestsPerHost(Integer.MAX_VALUE);
    OkHttpClient.Builder client =
        new OkHttpClient.Builder()
            .dispatcher(dispatcher)
            // Idle for less time than load balancers commonly allow before dropping a connection.
            .connectionPool(new ConnectionPool(properties.concurrentCalls(), 30, TimeUnit.SECONDS))
            .followRedirects(false)
            .connectTimeout(Duration.ofSeconds(3))
            // The caller's deadline is the only limit on a slow answer.
            .readTimeout(Duration.ZERO)
            .writeTimeout(Duration.ZERO)
            .pingInterval(Duration.ofSeconds(10));
    ProxyServer proxy = properties.proxyServer();
    ProxyRoutes routes =
        proxy != null ? ProxyRoutes.always(proxy) : ProxyRoutes.fromEnvironment(environment);
    if (routes != null) {
      routes.applyTo(client);
    }
    TrustedCertificates.apply(client, bundles, properties.sslBundle(), "audit.upstream.ssl-bundle");
    return client.build();
  }

  @Bean
  HttpTransport httpTransport(
      OkHttpClient client,
      UpstreamProperties properties,
      Workers workers,
      HeapBudget heap,
      AnomalyReporter anomalies,
      Clock clock) {
    return new HttpTransport(
        client, properties.maxResponseSize().toBytes(), workers, heap, anomalies, clock);
  }
}
