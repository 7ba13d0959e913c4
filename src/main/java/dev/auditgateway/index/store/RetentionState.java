package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import java.util.Map;

/**
 * Where the index begins. It is part of the {@link CommitData}. Times are Unix seconds, and 0 is
 * the start of the log.
 *
 * @param days the retention that was last applied; 0 for none
 * @param keptFrom no event dated before this second is stored from now on
 * @param completeFrom every event dated from this second on is stored. It is later than {@code
 *     keptFrom} only while a longer retention's events have yet to be fetched again.
 */
public record RetentionState(int days, long keptFrom, long completeFrom) {

  private static final String DAYS = "retentionDays";
  private static final String KEPT_FROM = "keptFrom";
  private static final String COMPLETE_FROM = "completeFrom";

  public RetentionState {
    completeFrom = Math.max(completeFrom, keptFrom);
  }

  static RetentionState from(Map<String, String> stored) {
    return new RetentionState(
        Integer.parseInt(stored.getOrDefault(DAYS, "0")),
        Long.parseLong(stored.getOrDefault(KEPT_FROM, "0")),
        Long.parseLong(stored.getOrDefault(COMPLETE_FROM, "0")));
  }

  Map<String, String> toMap() {
    return Map.of(
        DAYS, String.valueOf(days),
        KEPT_FROM, String.valueOf(keptFrom),
        COMPLETE_FROM, String.valueOf(completeFrom));
  }

  /**
   * Applies a retention. The start moves back only if the retention is longer, so that a clock that
   * is behind cannot bring expired events back.
   */
  public RetentionState withRetention(int newDays, long boundary) {
    boolean isLonger = days > 0 && (newDays == 0 || newDays > days);
    return new RetentionState(
        newDays, isLonger ? boundary : Math.max(keptFrom, boundary), completeFrom);
  }

  public RetentionState withCompleteFrom(long second) {
    return new RetentionState(days, keptFrom, second);
  }

  /** The time that is to be fetched again. It is usually empty. */
  public TimeRange missing() {
    return new TimeRange(keptFrom, completeFrom);
  }
}
