package dev.auditgateway.destination;

import dev.auditgateway.context.ReadLimits;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.destination.sink.SinkSettings;
import dev.auditgateway.settings.GatewayName;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.upstream.http.HttpClients;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import okhttp3.ConnectionPool;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Builds each destination's {@link Sink} from its settings. */
@Component
class Sinks {

  /** Less than load balancers commonly allow before dropping a connection. */
  private static final int MAX_IDLE_SECONDS = 30;

  private final DestinationProperties properties;
  private final HttpClients clients;
  private final ReadLimits limits;
  private final Environment environment;
  private final GatewayName gateway;
  private final Clock clock;

  Sinks(
      DestinationProperties properties,
      HttpClients clients,
      ReadLimits limits,
      Environment environment,
      GatewayName gateway,
      Clock clock) {
    this.properties = properties;
    this.clients = clients;
    this.limits = limits;
    this.environment = environment;
    this.gateway = gateway;
    this.clock = clock;
  }

  /**
   * Returns a sink for each destination's name. No sink has connected yet. A wrong setting stops
   * start-up.
   */
  Map<String, Sink> createAll() {
    String index = environment.getProperty("audit.index.path", "");
    new SettingsCheck()
        .require(
            properties.destinations().isEmpty() || !index.isEmpty(),
            "audit.destinations needs an index, where events wait until they are sent. Set audit.index.path too.")
        .throwIfInvalid();
    Map<String, Sink> sinks = new TreeMap<>();
    properties.destinations().forEach((name, settings) -> sinks.put(name, create(name, settings)));
    return sinks;
  }

  private Sink create(String name, Destination destination) {
    String setting = DestinationProperties.settingOf(name);
    SinkSettings settings =
        destination.sinkSettings(setting, HttpUrl.parse(properties.publicUrl()), gateway.name());
    return destination.kind().factory().create(settings, newClient(setting, destination), clock);
  }

  private OkHttpClient newClient(String setting, Destination destination) {
    return clients
        .forDestination(destination.receiver().sslBundle(), setting + ".ssl-bundle")
        .connectionPool(new ConnectionPool(1, MAX_IDLE_SECONDS, TimeUnit.SECONDS))
        .followRedirects(false)
        .socketFactory(new NoDelaySocketFactory())
        .callTimeout(limits.timeout())
        // With HTTP/1.1, a call that times out closes its connection. HTTP/2 would send the
        // next call on the same dead connection.
        .protocols(List.of(Protocol.HTTP_1_1))
        .readTimeout(Duration.ZERO)
        .writeTimeout(Duration.ZERO)
        .build();
  }
}
