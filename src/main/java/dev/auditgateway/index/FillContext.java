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
public record FillContext(
    PageSource source, Path folder, PlatformClock platformClock, Clock clock) {

  /** The platform's second. */
  public long now() {
    return platformClock.now();
  }

  public long settle() {
    return source.settle();
  }

  Slice read(TimeRange range, int patience) throws IOException {
    return new Slice(source, folder, range, now(), patience).start();
  }
}
