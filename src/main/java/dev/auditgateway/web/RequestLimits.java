package dev.auditgateway.web;

import dev.auditgateway.settings.SettingsCheck;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * Limits on a request as it arrives.
 *
 * @param requestSize of an HTTP body or a WebSocket message
 */
@ConfigurationProperties("audit.limits")
record RequestLimits(@DefaultValue("1MB") DataSize requestSize) {
  /** A request up to this size is never refused for want of room. */
  static final int SMALL_BYTES = 8 * 1024;

  // Parsed JSON can be many times its text, until the limit on its tokens takes over.
  private static final int SWELLING_OF_ANY = 20;
  private static final int SWELLING_OF_THE_LARGEST = 4;

  RequestLimits {
    new SettingsCheck()
        .require(
            requestSize.toBytes() > 0 && requestSize.toGigabytes() == 0,
            "audit.limits.request-size must be more than 0 and less than 1GB.")
        .orStop();
  }

  /** The heap to reserve for a request of this size. */
  long heapBytesFor(long bytes) {
    return bytes <= SMALL_BYTES
        ? 0
        : Math.min(requestSize.toBytes() * SWELLING_OF_THE_LARGEST, bytes * SWELLING_OF_ANY);
  }

  int requestBytes() {
    return Math.toIntExact(requestSize.toBytes());
  }
}
