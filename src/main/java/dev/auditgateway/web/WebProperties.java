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
record WebProperties(@DefaultValue("1MB") DataSize requestSize) {

  WebProperties {
    new SettingsCheck()
        .require(
            requestSize.toBytes() > 0 && requestSize.toGigabytes() == 0,
            "audit.limits.request-size must be more than 0 and less than 1GB.")
        .orStop();
  }

  int requestBytes() {
    return Math.toIntExact(requestSize.toBytes());
  }
}
