package dev.auditgateway.settings;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Whether the gateway serves its index alone. It then needs no endpoint or credential, makes no
 * call, and writes nothing.
 */
@ConfigurationProperties("audit.index")
public record OfflineProperties(@DefaultValue("false") boolean offline) {}
