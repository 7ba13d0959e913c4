package dev.auditgateway.context;

import dev.auditgateway.settings.SettingsCheck;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * What one operation may spend on reading.
 *
 * @param timeout the most time for one query, retries included
 * @param pageCalls upstream calls that one page may spend looking for matching events
 * @param lookupCalls upstream calls that one request may spend on federation references
 * @param operationCalls upstream calls for one query, all its fields together
 */
@ConfigurationProperties("audit.limits")
public record ReadLimits(
    @DefaultValue("30s") Duration timeout,
    @DefaultValue("100") int pageCalls,
    @DefaultValue("20") int lookupCalls,
    @DefaultValue("1000") int operationCalls) {

  public ReadLimits {
    new SettingsCheck()
        .positive("audit.limits.timeout", timeout)
        .positive("audit.limits.page-calls", pageCalls)
        .positive("audit.limits.lookup-calls", lookupCalls)
        .positive("audit.limits.operation-calls", operationCalls)
        .throwIfInvalid();
  }
}
