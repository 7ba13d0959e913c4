package dev.auditgateway.index;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.PlatformClock;
import java.nio.file.Path;
import java.time.Clock;

/**
 * What a job needs in order to copy events from the platform to the index.
 *
 * @param source reads the platform, with the retries and the pace that suit the job
 * @param clock this machine's clock, for pacing commits and log lines
 */
public record JobContext(
    IndexStore store,
    IndexUpdater updater,
    PageSource source,
    Retention retention,
    IndexErrors errors,
    Clock clock) {

  /** The same context, with another way to read the platform. */
  public JobContext withSource(PageSource other) {
    return new JobContext(store, updater, other, retention, errors, clock);
  }

  public PlatformClock platformClock() {
    return retention.clock();
  }

  /**
   * The current second by the earlier of the platform's clock and ours. A later time could make
   * part of the log count as settled too soon, and a sync never reads a settled part again.
   */
  public long now() {
    return platformClock().earlierNow();
  }

  public long settleSeconds() {
    return source.settleSeconds();
  }

  /** The folder for temporary files. */
  public Path folder() {
    return store.path();
  }

  /** Fails unless the platform answers. The probe's answers also set the platform's clock. */
  public void probe() {
    source.fetch(Probe.at(platformClock().now())).block();
  }
}
