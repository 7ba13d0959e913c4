package dev.auditgateway.support;

import dev.auditgateway.support.platform.FakeTenant;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * Starts {@link Engine}s that keep an index and feed any destinations. They share one {@link
 * AutoAdvancingClock} with their tenants, so a test waits out no pause. The settings are those of
 * an {@link IndexedGateway}.
 */
public record IndexedEngines(AutoAdvancingClock clock) {

  /** The engine syncs once and never reconciles, unless the settings say otherwise. */
  public Engine start(FakeTenant tenant, Path folder, String... settings) {
    tenant.tellTimeBy(clock::second);
    return Engine.on(clock, IndexedGateway.settings(tenant, folder, settings));
  }

  public Engine filled(FakeTenant tenant, Path folder, String... settings) {
    Engine engine = start(tenant, folder, settings);
    IndexedGateway.awaitFilled(engine);
    return engine;
  }

  /** The engine syncs every second, and reconciles a new index once. */
  public Engine syncing(FakeTenant tenant, Path folder, String... settings) {
    String[] syncing = {
      "audit.index.sync-interval=1s",
      "audit.index.reconcile-interval=7d",
      "audit.index.reconcile-rate=1e12"
    };
    return start(tenant, folder, join(syncing, settings));
  }

  /** The engine reconciles in small pages, and again every second. */
  public Engine reconciling(FakeTenant tenant, Path folder, String... settings) {
    String[] reconciling = {"audit.index.reconcile-interval=1s", "audit.upstream.page-size=16"};
    return syncing(tenant, folder, join(reconciling, settings));
  }

  /** Serves the folder with no endpoint and no credential. */
  public Engine offline(Path folder, String... settings) {
    return Engine.on(clock, IndexedGateway.offlineSettings(folder, settings));
  }

  /** As {@link #start}, but the whole gateway, for a test that exports or subscribes. */
  public Gateway gateway(FakeTenant tenant, Path folder, String... settings) {
    tenant.tellTimeBy(clock::second);
    return Gateway.on(clock, IndexedGateway.settings(tenant, folder, settings));
  }

  public Gateway filledGateway(FakeTenant tenant, Path folder, String... settings) {
    Gateway gateway = gateway(tenant, folder, settings);
    IndexedGateway.awaitFilled(gateway);
    return gateway;
  }

  private static String[] join(String[] first, String[] second) {
    return Stream.concat(Stream.of(first), Stream.of(second)).toArray(String[]::new);
  }
}
