package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import tools.jackson.databind.JsonNode;

/** Gateways that keep an index of one {@link FakeTenant}. */
public final class IndexedGateway {
  private IndexedGateway() {}

  /**
   * It syncs once and never reconciles, so that every later call is a caller's. The settings may
   * say otherwise.
   */
  public static String[] settings(FakeTenant tenant, Path folder, String... settings) {
    return Stream.concat(
            Stream.of(
                "REINFER_TOKEN=" + tenant.token(),
                "audit.index.path=" + folder,
                "audit.index.sync-interval=1h",
                "audit.index.reconcile-interval=0s",
                "audit.cache.ttl=0s"),
            Stream.of(settings))
        .toArray(String[]::new);
  }

  public static Gateway start(FakeTenant tenant, Path folder, String... settings) {
    return Gateway.start(settings(tenant, folder, settings));
  }

  public static Gateway filled(FakeTenant tenant, Path folder, String... settings) {
    Gateway gateway = start(tenant, folder, settings);
    awaitFilled(gateway);
    return gateway;
  }

  /** An engine on the real clock, for a test whose other gateways cannot share a fake one. */
  public static Engine filledEngine(FakeTenant tenant, Path folder, String... settings) {
    Engine engine = Engine.start(settings(tenant, folder, settings));
    awaitFilled(engine);
    return engine;
  }

  /** Fills the folder, and leaves nothing running. */
  public static void fill(FakeTenant tenant, Path folder, String... settings) {
    filledEngine(tenant, folder, settings).close();
  }

  /** Serves the folder with no endpoint and no credential. */
  public static Gateway offline(Path folder, String... settings) {
    return Gateway.start(offlineSettings(folder, settings));
  }

  static String[] offlineSettings(Path folder, String... settings) {
    return Stream.concat(
            Stream.of(
                "REINFER_ENDPOINT=", "audit.index.offline=true", "audit.index.path=" + folder),
            Stream.of(settings))
        .toArray(String[]::new);
  }

  /** Returns {@code reconciledAt}, once the index has ever been reconciled. */
  public static JsonNode awaitFirstReconciliation(GatewayUnderTest gateway) {
    return soon().until(() -> status(gateway).path("reconciledAt"), JsonNode::isString);
  }

  /** Returns once a whole reconciliation has begun and ended since this was called. */
  public static void awaitReconciled(GatewayUnderTest gateway) {
    for (int i = 0; i < 2; i++) {
      JsonNode before = status(gateway).path("reconciledAt");
      soon().until(() -> !status(gateway).path("reconciledAt").equals(before));
    }
  }

  /** The anomalies late_event, changed_event and removed_event, in that order. */
  public static List<Integer> findings(GatewayUnderTest gateway) {
    return Stream.of("late_event", "changed_event", "removed_event")
        .map(kind -> (int) gateway.anomalies(kind))
        .toList();
  }

  public static void awaitFilled(GatewayUnderTest gateway) {
    soon().until(() -> isFilled(gateway));
  }

  public static void awaitEvents(GatewayUnderTest gateway, int events) {
    soon()
        .untilAsserted(() -> assertThat(status(gateway).path("events").asInt()).isEqualTo(events));
  }

  /** Returns once the seals cover so many events. */
  public static void awaitSealed(QueryClient auditor, int events) {
    String query = "{ auditIndex { lastSeal { events } } }";
    soon()
        .until(
            () -> auditor.query(query).data().at("/auditIndex/lastSeal/events").asInt(0) == events);
  }

  public static ConditionFactory soon() {
    return await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(15))
        .atMost(Duration.ofSeconds(90));
  }

  public static boolean isFilled(GatewayUnderTest gateway) {
    return !status(gateway).path("filling").asBoolean();
  }

  public static JsonNode status(GatewayUnderTest gateway) {
    return gateway
        .anonymously()
        .query("{ auditIndex { events completeBefore filling reconciledAt retainedFrom offline } }")
        .data()
        .path("auditIndex");
  }

  /** The index has every one of the events and no other, and gives them in this order. */
  public static void assertHolds(GatewayUnderTest gateway, List<Event> events) {
    assertThat(status(gateway).path("events").asInt()).as("events held").isEqualTo(events.size());
    List<String> ids = gateway.anonymously().allIds("first", 1000);
    assertThat(Arrays.mismatch(ids.toArray(), Event.ids(events).toArray()))
        .as("the first place that differs")
        .isEqualTo(-1);
  }
}
