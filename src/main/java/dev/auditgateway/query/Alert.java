package dev.auditgateway.query;

import org.jspecify.annotations.Nullable;

/**
 * Says that one group has reached a threshold. Times are Unix seconds.
 *
 * @param key the group's key, as its {@link ThresholdGrouping} gives it
 * @param count how many events the window has, which may be more than the threshold asks for
 * @param firstSecond the date of the earliest of those events
 * @param lastSecond the date of the latest, at which the window ends
 */
public record Alert(
    Threshold threshold, @Nullable String key, int count, long firstSecond, long lastSecond) {}
