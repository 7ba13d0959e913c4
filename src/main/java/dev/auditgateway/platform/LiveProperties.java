package dev.auditgateway.platform;

import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** How often the live tail polls the platform for new events. */
@ConfigurationProperties("audit.live")
record LiveProperties(@DefaultValue("2s") Duration pollInterval) {

  LiveProperties {
    new SettingsCheck().positive("audit.live.poll-interval", pollInterval).throwIfInvalid();
  }
}
