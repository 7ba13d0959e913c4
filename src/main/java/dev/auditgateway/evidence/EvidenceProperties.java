package dev.auditgateway.evidence;

import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How bundles are signed, and how the index is sealed.
 *
 * @param signingKey the path of a PEM file, or the PEM text itself; empty to sign nothing
 * @param sealInterval the least time from one seal of new events to the next
 */
@ConfigurationProperties("audit.evidence")
public record EvidenceProperties(
    @DefaultValue("") String signingKey, @DefaultValue("1h") Duration sealInterval) {

  public EvidenceProperties {
    new SettingsCheck()
        .require(
            sealInterval.toSeconds() >= 1,
            "audit.evidence.seal-interval must be a time with its unit, such as 1h, and at least 1s.")
        .throwIfInvalid();
  }

  @Override
  public String toString() {
    return "EvidenceProperties[" + sealInterval + "]";
  }
}
