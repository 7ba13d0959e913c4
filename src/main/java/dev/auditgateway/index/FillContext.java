package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;

/**
 * What filling works with.
 *
 * @param source gives events with their JSON, and waits out outages
 * @param folder has room for what waits to be stored
 */
record FillContext(PageSource source, Path folder, PlatformClock platformClock, Clock clock) {

  /** The platform's second. */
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
