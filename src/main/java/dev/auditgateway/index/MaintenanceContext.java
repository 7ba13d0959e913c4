package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;

/**
 * What filling and comparing need.
 *
 * @param source one of the {@link IndexSources}
 * @param folder for temporary files
 */
record MaintenanceContext(
    PageSource source, Path folder, Retention retention, PlatformClock platformClock, Clock clock) {

  /** The current second by the earlier clock, since what is taken as settled is not read again. */
  long now() {
    return platformClock.earlierNow();
  }

  long settleSeconds() {
    return source.settleSeconds();
  }

  /** Fails unless the platform answers. Its two calls are also enough to learn its clock. */
  void probe() {
    source.fetch(IndexSources.probe(platformClock.now())).block();
  }

  Slice read(TimeRange range, int pagesBeforeSplit) throws IOException {
    return new Slice(source, folder, range, now(), pagesBeforeSplit).start();
  }
}
