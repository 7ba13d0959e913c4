package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * Limits on a request as it arrives, and on its result as it leaves.
 *
 * @param requestSize the largest HTTP body or WebSocket message
 * @param stallTimeout how long a request may take to arrive, and a client may go without reading
 */
@ConfigurationProperties("audit.limits")
public record RequestLimits(
    @DefaultValue("1MB") DataSize requestSize, @DefaultValue("20s") Duration stallTimeout) {

  /** This much of a refused body is still read, or its sender could miss the refusal. */
  static final int DISCARDED_BYTES = 2 * 1024 * 1024;

  public RequestLimits {
    new SettingsCheck()
        .require(
            requestSize.toBytes() > 0 && requestSize.toGigabytes() == 0,
            "audit.limits.request-size must be more than 0 and less than 1GB.")
        .require(
            stallTimeout.toMillis() > 0 && stallTimeout.toDays() == 0,
            "audit.limits.stall-timeout must be more than 0 and less than a day.")
        .throwIfInvalid();
  }

  int requestBytes() {
    return Math.toIntExact(requestSize.toBytes());
  }

  AuditException tooLarge() {
    return AuditException.limitExceeded(
        "The request is larger than " + requestBytes() + " bytes (audit.limits.request-size).");
  }

  public AuditException tooSlow() {
    return new AuditException(
        ErrorCode.TIMEOUT, "The request did not arrive in full within audit.limits.stall-timeout.");
  }
}
