package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;

/**
 * What a fill, a sync and a recheck need.
 *
 * @param source returns events with their JSON, and waits out outages
 * @param folder for temporary files
 */
record FillContext(PageSource source, Path folder, PlatformClock platformClock, Clock clock) {

  /** The platform's current second. */
  long now() {
    return platformClock.now();
  }

  long settleSeconds() {
    return source.settleSeconds();
  }

  Slice read(TimeRange range, int pagesBeforeSplit) throws IOException {
    return new Slice(source, folder, range, now(), pagesBeforeSplit).start();
  }
}
