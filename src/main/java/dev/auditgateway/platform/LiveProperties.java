package dev.auditgateway.platform;

import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The live tail.
 *
 * @param pollInterval how often subscriptions ask for news
 */
@ConfigurationProperties("audit.live")
record LiveProperties(@DefaultValue("2s") Duration pollInterval) {

  LiveProperties {
    new SettingsCheck().positive("audit.live.poll-interval", pollInterval).throwIfInvalid();
  }
}
