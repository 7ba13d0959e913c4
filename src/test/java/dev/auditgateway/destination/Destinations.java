package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayUnderTest;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Metrics;
import dev.auditgateway.support.platform.FakeTenant;
import java.nio.file.Path;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Starts gateways that have destinations, and reads their metrics. */
final class Destinations {

  /** Indexes a new event within about three seconds, and finds a late one within about two. */
  static final String[] BUSY = {
    "audit.index.sync-interval=100ms",
    "audit.index.recheck-interval=1s",
    "audit.upstream.settle-time=1s",
    "logging.level.audit.destinations=info"
  };

  private Destinations() {}

  /** Each setting is {@code key=value}, under the destination's name. */
  static String[] settings(String name, String... settings) {
    return Stream.of(settings)
        .map(setting -> "audit.destinations." + name + "." + setting)
        .toArray(String[]::new);
  }

  static String[] join(String[]... settings) {
    return Stream.of(settings).flatMap(Stream::of).toArray(String[]::new);
  }

  static String[] and(String... settings) {
    return settings;
  }

  static Gateway start(FakeTenant tenant, Path folder, String[]... settings) {
    return IndexedGateway.start(tenant, folder, join(BUSY, join(settings)));
  }

  /** As {@link #start(FakeTenant, Path, String[][])}, but with no server and on a fake clock. */
  static Engine start(
      IndexedEngines engines, FakeTenant tenant, Path folder, String[]... settings) {
    return engines.start(
        tenant, folder, join(BUSY, and("audit.index.sync-interval=1s"), join(settings)));
  }

  static int count(Metrics gateway, String name, String outcome) {
    return (int)
        gateway.metric(
            "audit_destination_events_total{destination=\"%s\",outcome=\"%s\"}"
                .formatted(name, outcome));
  }

  static double lag(Metrics gateway, String name) {
    return gateway.metric("audit_destination_lag_seconds{destination=\"" + name + "\"}");
  }

  static double behind(Metrics gateway, String name) {
    return gateway.metric("audit_destination_behind_seconds{destination=\"" + name + "\"}");
  }

  /** What {@code auditDestinations} says of the first destination. */
  static JsonNode status(GatewayUnderTest gateway) {
    return gateway
        .anonymously()
        .query("{ auditDestinations { name type behindSince lastDeliveredAt problem } }")
        .data()
        .at("/auditDestinations/0");
  }

  /** Returns once that many are confirmed, and so the position after them is stored. */
  static void awaitDelivered(Metrics gateway, String name, int events) {
    IndexedGateway.soon().until(() -> count(gateway, name, "delivered") >= events);
    assertThat(count(gateway, name, "delivered")).isEqualTo(events);
  }
}
