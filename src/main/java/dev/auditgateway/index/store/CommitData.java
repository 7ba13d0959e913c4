package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.TimeRange;
import java.util.Map;

/**
 * The metadata of each commit, so that events and position are stored atomically.
 *
 * @param format the version of the {@link IndexFormat}
 * @param endpoint where the events came from
 * @param events how many are stored
 * @param completeBefore every event dated before this second is stored; 0 for a new index
 * @param recheckedAt the platform's second at the start of the last recheck, or of the first fill
 */
public record CommitData(
    int format, String endpoint, int events, long completeBefore, long recheckedAt) {
  private static final String FORMAT = "format";
  private static final String ENDPOINT = "endpoint";
  private static final String EVENTS = "events";
  private static final String COMPLETE_BEFORE = "completeBefore";
  private static final String RECHECKED_AT = "recheckedAt";

  static CommitData empty(String endpoint) {
    return new CommitData(IndexFormat.VERSION, endpoint, 0, TimeRange.EARLIEST, TimeRange.EARLIEST);
  }

  /** The version of the {@link IndexFormat}, or 0 if some other program wrote the index. */
  static int versionOf(Map<String, String> stored) {
    String version = stored.getOrDefault(FORMAT, "");
    return version.matches("\\d{1,9}") ? Integer.parseInt(version) : 0;
  }

  static CommitData from(Map<String, String> stored) {
    return new CommitData(
        versionOf(stored),
        requireNonNull(stored.get(ENDPOINT)),
        Integer.parseInt(stored.get(EVENTS)),
        Long.parseLong(stored.get(COMPLETE_BEFORE)),
        Long.parseLong(stored.get(RECHECKED_AT)));
  }

  Map<String, String> toMap() {
    return Map.of(
        FORMAT, String.valueOf(format),
        ENDPOINT, endpoint,
        EVENTS, String.valueOf(events),
        COMPLETE_BEFORE, String.valueOf(completeBefore),
        RECHECKED_AT, String.valueOf(recheckedAt));
  }

  boolean hasTextColumns() {
    return format >= 2;
  }

  /** Whether the index covers any time at all. */
  public boolean hasBegun() {
    return completeBefore > TimeRange.EARLIEST;
  }
}
