package dev.auditgateway.trail.query;

import org.jspecify.annotations.Nullable;

/**
 * Up to {@code size} matching events, met on a walk from one cursor towards another.
 *
 * @param backward whether to walk from later events to earlier ones
 * @param from exclusive; null for the end of the log that the walk starts at
 * @param until exclusive; null for the other end
 * @param settledOnly whether a forward walk stops before the part of the log that may still change
 */
public record PageRequest(
    EventFilter filter,
    boolean backward,
    int size,
    @Nullable Cursor from,
    @Nullable Cursor until,
    boolean settledOnly) {}
