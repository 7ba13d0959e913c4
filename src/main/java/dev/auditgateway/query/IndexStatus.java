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
 * @param lastSeal null if there is none, or if the caller may not see the whole log
 * @param offline whether the index is served alone, with no platform
 */
public record IndexStatus(
    int events,
    @Nullable Instant completeBefore,
    boolean filling,
    @Nullable Instant reconciledAt,
    @Nullable Instant retainedFrom,
    @Nullable LastSeal lastSeal,
    boolean offline) {

  /**
   * The latest signed digest of the index.
   *
   * @param events how many events this seal and all before it cover
   */
  public record LastSeal(String hash, Instant createdAt, long events) {}

  /** The status for a caller with grants, to whom the seal would show the size of the whole log. */
  public IndexStatus withoutSeal() {
    return new IndexStatus(
        events, completeBefore, filling, reconciledAt, retainedFrom, null, offline);
  }

  public IndexStatus withEvents(int count) {
    return new IndexStatus(
        count, completeBefore, filling, reconciledAt, retainedFrom, lastSeal, offline);
  }
}
