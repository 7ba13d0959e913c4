package dev.auditgateway.index;

import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.nio.file.Path;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The local copy of the log.
 *
 * @param path its folder; with none, there is no index
 * @param syncInterval how often it reads what is new
 * @param recheckWindow how far back it looks for events that appeared late
 * @param recheckInterval how often it looks
 */
@ConfigurationProperties("audit.index")
record IndexProperties(
    @DefaultValue("") String path,
    @DefaultValue("10s") Duration syncInterval,
    @DefaultValue("24h") Duration recheckWindow,
    @DefaultValue("1h") Duration recheckInterval) {

  IndexProperties {
    path = PastedText.clean(path);
    new SettingsCheck()
        .positive("audit.index.sync-interval", syncInterval)
        .notNegative("audit.index.recheck-window", recheckWindow.toMillis())
        .positive("audit.index.recheck-interval", recheckInterval)
        .throwIfInvalid();
  }

  /** Expands {@code ~/}, which neither a shell nor a settings file does in a setting's value. */
  Path folder() {
    String expanded =
        path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
    return Path.of(expanded).toAbsolutePath();
  }
}
