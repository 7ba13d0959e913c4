package dev.auditgateway.export;

import dev.auditgateway.settings.SettingsCheck;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The limit on how many exports may run at once, as {@link ExportLimiter} applies it. */
@ConfigurationProperties("audit.limits")
record ExportLimits(@DefaultValue("8") int exports) {
  ExportLimits {
    new SettingsCheck().positive("audit.limits.exports", exports).throwIfInvalid();
  }
}
