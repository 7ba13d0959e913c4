package dev.auditgateway.index.store;

import java.util.Map;

/**
 * How far the index has been compared with the platform. It is part of the {@link CommitData}.
 * Times are Unix seconds, and 0 is never.
 *
 * @param recheckedAt when the last recheck began, or the first fill
 * @param recheckWindow how many seconds that recheck looked back
 * @param passReached the date that the reconciliation under way has reached; 0 if there is none
 * @param passEndedAt when a reconciliation last came to the end of the log
 * @param reconciledAt when the last reconciliation ended that has no unreadable stretch left
 * @param unreadable the stretches that could not be compared, and are to be tried again
 * @param isPassWanted whether a reconciliation is due, however recent the last reconciliation is.
 *     This is true for a commit of 1.0.0 or earlier, since those releases could take an empty log
 *     for the truth, and keep a dataset in a project that it had left.
 */
public record CheckState(
    long recheckedAt,
    long recheckWindow,
    long passReached,
    long passEndedAt,
    long reconciledAt,
    TimeRanges unreadable,
    boolean isPassWanted) {
  private static final String RECHECKED_AT = "recheckedAt";
  private static final String RECHECK_WINDOW = "recheckWindow";
  private static final String PASS_REACHED = "passReached";
  private static final String PASS_ENDED_AT = "passEndedAt";
  private static final String RECONCILED_AT = "reconciledAt";
  private static final String UNREADABLE = "unreadable";
  private static final String PASS_WANTED = "passWanted";

  /** Formats 1 and 2 did not store the window, so it is taken to have been their default. */
  private static final String A_DAY = "86400";

  public CheckState {
    reconciledAt = unreadable.isEmpty() ? passEndedAt : reconciledAt;
  }

  static CheckState from(Map<String, String> stored) {
    return new CheckState(
        Long.parseLong(stored.getOrDefault(RECHECKED_AT, "0")),
        Long.parseLong(stored.getOrDefault(RECHECK_WINDOW, A_DAY)),
        stored.containsKey(PASS_WANTED)
            ? Long.parseLong(stored.getOrDefault(PASS_REACHED, "0"))
            : 0,
        Long.parseLong(stored.getOrDefault(PASS_ENDED_AT, "0")),
        Long.parseLong(stored.getOrDefault(RECONCILED_AT, "0")),
        TimeRanges.parse(stored.getOrDefault(UNREADABLE, "")),
        Boolean.parseBoolean(stored.getOrDefault(PASS_WANTED, "true")));
  }

  Map<String, String> toMap() {
    return Map.of(
        RECHECKED_AT,
        String.valueOf(recheckedAt),
        RECHECK_WINDOW,
        String.valueOf(recheckWindow),
        PASS_REACHED,
        String.valueOf(passReached),
        PASS_ENDED_AT,
        String.valueOf(passEndedAt),
        RECONCILED_AT,
        String.valueOf(reconciledAt),
        UNREADABLE,
        unreadable.format(),
        PASS_WANTED,
        String.valueOf(isPassWanted));
  }

  public CheckState withRecheck(long beganAt, long window) {
    return new CheckState(
        beganAt, window, passReached, passEndedAt, reconciledAt, unreadable, isPassWanted);
  }

  public CheckState withPassReached(long second) {
    return new CheckState(
        recheckedAt, recheckWindow, second, passEndedAt, reconciledAt, unreadable, isPassWanted);
  }

  public CheckState withPassEnded(long now) {
    return new CheckState(
        recheckedAt, recheckWindow, 0, now, reconciledAt, unreadable, /* isPassWanted= */ false);
  }

  public CheckState withUnreadable(TimeRanges stretches) {
    return new CheckState(
        recheckedAt,
        recheckWindow,
        passReached,
        passEndedAt,
        reconciledAt,
        stretches,
        isPassWanted);
  }
}
