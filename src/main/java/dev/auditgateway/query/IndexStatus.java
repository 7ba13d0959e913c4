package dev.auditgateway.query;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * How much of the log the index has.
 *
 * @param completeBefore every event dated before this is stored; null until the index covers any
 *     time
 * @param filling whether the index is catching up
 * @param reconciledAt when the whole index was last compared with the platform; null if that has
 *     never happened
 * @param retainedFrom where the log begins; null if no event is too old to be kept
 * @param offline whether the index is served alone, with no platform
 */
public record IndexStatus(
    int events,
    @Nullable Instant completeBefore,
    boolean filling,
    @Nullable Instant reconciledAt,
    @Nullable Instant retainedFrom,
    boolean offline) {

  public IndexStatus withEvents(int count) {
    return new IndexStatus(count, completeBefore, filling, reconciledAt, retainedFrom, offline);
  }
}
