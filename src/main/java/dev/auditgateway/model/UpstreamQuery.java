package dev.auditgateway.model;

import org.jspecify.annotations.Nullable;

/**
 * One request to the REST API.
 *
 * @param continuation must have been issued for this same range
 */
public record UpstreamQuery(TimeRange range, int limit, @Nullable String continuation) {}
