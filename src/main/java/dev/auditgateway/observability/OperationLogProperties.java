package dev.auditgateway.observability;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * What the {@link OperationLog} records.
 *
 * @param logFilters whether each line has the filters and ids that were asked for
 */
@ConfigurationProperties("audit.access")
record OperationLogProperties(@DefaultValue("false") boolean logFilters) {}
