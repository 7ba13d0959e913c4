package dev.auditgateway.upstream;

import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The page cache.
 *
 * @param ttl how long a page is cached; zero turns off all sharing between requests
 * @param maxSize the total size of the response bodies that the cached pages came from
 */
@ConfigurationProperties("audit.cache")
record CacheProperties(@DefaultValue("30s") Duration ttl, @DefaultValue("16MB") DataSize maxSize) {

  CacheProperties {
    new SettingsCheck()
        .notNegative("audit.cache.ttl", ttl.toMillis())
        .positive("audit.cache.max-size", maxSize.toBytes())
        .throwIfInvalid();
  }
}
