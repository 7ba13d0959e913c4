package dev.auditgateway.settings;

import static java.util.Objects.requireNonNullElse;

import org.springframework.boot.context.properties.ConfigurationProperties;

/**
 * Whether the gateway serves its index alone. It then needs no endpoint or credential, makes no
 * call, and writes nothing.
 */
@ConfigurationProperties("audit.index")
public record OfflineProperties(Boolean offline) {

  public OfflineProperties {
    offline = requireNonNullElse(offline, false); // An empty variable binds as null too.
  }
}
