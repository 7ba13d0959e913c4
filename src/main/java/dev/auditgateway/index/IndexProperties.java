package dev.auditgateway.index;

import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * The local copy of the log.
 *
 * @param path its folder; with none, there is no index
 * @param syncInterval how often it reads what is new
 * @param recheckWindow how far back it looks for events that appeared late
 * @param recheckInterval how often it looks
 * @param reconcileInterval how long after comparing the whole log it does so again; 0 for never
 * @param reconcileRate the most calls a second that this makes
 */
@ConfigurationProperties("audit.index")
record IndexProperties(
    @DefaultValue("") String path,
    @DefaultValue("10s") Duration syncInterval,
    @DefaultValue("24h") Duration recheckWindow,
    @DefaultValue("1h") Duration recheckInterval,
    // A number with no unit binds as nanoseconds, so that it is refused below.
    @DefaultValue("7d") @DurationUnit(ChronoUnit.NANOS) Duration reconcileInterval,
    @DefaultValue("2") double reconcileRate) {

  IndexProperties {
    path = PastedText.clean(path);
    new SettingsCheck()
        .positive("audit.index.sync-interval", syncInterval)
        .notNegative("audit.index.recheck-window", recheckWindow.toMillis())
        .positive("audit.index.recheck-interval", recheckInterval)
        .require(
            reconcileInterval.isZero() || reconcileInterval.toMillis() > 0,
            "audit.index.reconcile-interval must be a time with its unit, such as 7d, or 0s to turn reconciling off.")
        .require(
            reconcileRate >= 0.001 && Double.isFinite(reconcileRate),
            "audit.index.reconcile-rate must be a number of calls a second, at least 0.001. To turn reconciling off, set audit.index.reconcile-interval to 0s.")
        .throwIfInvalid();
  }

  /** Expands {@code ~/}, which neither a shell nor a settings file does in a setting's value. */
  Path folder() {
    String expanded =
        path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
    return Path.of(expanded).toAbsolutePath();
  }
}
