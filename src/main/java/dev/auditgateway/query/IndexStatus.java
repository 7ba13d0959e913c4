package dev.auditgateway.query;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How much of the log the index holds.
 *
 * @param completeBefore every event dated before this is held; null until it covers any time
 * @param filling whether it is catching up
 */
public record IndexStatus(int events, @Nullable Instant completeBefore, boolean filling) {}
