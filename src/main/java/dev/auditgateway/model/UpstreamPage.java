package dev.auditgateway.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One response from the REST API. It may be short or empty: only a missing continuation is the end.
 *
 * @param entities the rows of all its side tables
 * @param readAt a Unix second, by the platform's clock, no later than the moment it was read
 * @param bytes the size of its body
 */
public record UpstreamPage(
    List<AuditEvent> events,
    @Nullable String continuation,
    List<Entity> entities,
    long readAt,
    int bytes) {}
