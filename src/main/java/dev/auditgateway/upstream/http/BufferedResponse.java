package dev.auditgateway.upstream.http;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import java.time.Duration;
import java.time.Instant;
import okio.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP response, read to its end.
 *
 * @param framed whether HTTP marked the body's end, so that truncation would have been noticed
 */
public record BufferedResponse(
    int status, ByteString body, boolean framed, @Nullable Duration retryAfter, Timing timing) {

  /**
   * When the request was sent and the headers were received, by the local clock.
   *
   * @param date the server's clock, to the second, at some moment between the two
   */
  public record Timing(Instant sentAt, Instant receivedAt, @Nullable Instant date) {}

  /**
   * Whether the status is worth a retry. These are the statuses that the vendor's own client
   * retries, and 408.
   */
  public boolean isTransient() {
    return status >= 500 || status == 429 || status == 409 || status == 408;
  }

  public AuditException asTransientFailure(String service, String summary) {
    return status == 429
        ? AuditException.tryLater(
            ErrorCode.RATE_LIMITED,
            service + " is limiting requests (" + summary + ").",
            retryAfter)
        : AuditException.tryLater(
            ErrorCode.UPSTREAM_UNAVAILABLE,
            service + " is unavailable (" + summary + ").",
            retryAfter);
  }
}
