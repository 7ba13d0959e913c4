package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.FoldedText;
import java.util.HashMap;
import java.util.Map;

/**
 * The metadata of a commit. Lucene stores it atomically with the events, so the two always agree.
 *
 * @param format the version of the {@link IndexFormat}
 * @param folding the {@link FoldedText#VERSION} of the text columns
 * @param endpoint where the log was last read from
 * @param events how many events are stored
 * @param nextArrival the arrival number that the next new event gets
 * @param completeBefore every event dated before this second is stored; 0 for a new index
 */
public record CommitData(
    int format,
    int folding,
    String endpoint,
    int events,
    long nextArrival,
    long completeBefore,
    CheckState checks,
    RetentionState retention) {
  private static final String FORMAT = "format";
  private static final String FOLDING = "folding";
  private static final String ENDPOINT = "endpoint";
  private static final String EVENTS = "events";
  private static final String NEXT_ARRIVAL = "nextArrival";
  private static final String COMPLETE_BEFORE = "completeBefore";

  static CommitData empty(String endpoint) {
    return new CommitData(
        IndexFormat.VERSION,
        FoldedText.VERSION,
        endpoint,
        0,
        0,
        TimeRange.EARLIEST,
        CheckState.from(Map.of()),
        RetentionState.from(Map.of()));
  }

  /** The version of the {@link IndexFormat}, or 0 if some other program wrote the index. */
  static int versionOf(Map<String, String> stored) {
    String version = stored.getOrDefault(FORMAT, "");
    return version.matches("\\d{1,9}") ? Integer.parseInt(version) : 0;
  }

  /** Whether this gateway wrote the index, in a format that this release knows. */
  public static boolean isReadable(Map<String, String> stored) {
    return versionOf(stored) > 0 && versionOf(stored) <= IndexFormat.VERSION;
  }

  public static CommitData from(Map<String, String> stored) {
    String events = requireNonNull(stored.get(EVENTS));
    return new CommitData(
        versionOf(stored),
        Integer.parseInt(stored.getOrDefault(FOLDING, "1")),
        requireNonNull(stored.get(ENDPOINT)),
        Integer.parseInt(events),
        Long.parseLong(stored.getOrDefault(NEXT_ARRIVAL, events)),
        Long.parseLong(stored.get(COMPLETE_BEFORE)),
        CheckState.from(stored),
        RetentionState.from(stored));
  }

  public Map<String, String> toMap() {
    Map<String, String> stored = new HashMap<>(checks.toMap());
    stored.putAll(retention.toMap());
    stored.put(FORMAT, String.valueOf(format));
    stored.put(FOLDING, String.valueOf(folding));
    stored.put(ENDPOINT, endpoint);
    stored.put(EVENTS, String.valueOf(events));
    stored.put(NEXT_ARRIVAL, String.valueOf(nextArrival));
    stored.put(COMPLETE_BEFORE, String.valueOf(completeBefore));
    return stored;
  }

  /**
   * Whether the text columns may be used. They may not if they are missing, or were folded by other
   * rules.
   */
  public boolean hasCurrentText() {
    return folding == FoldedText.VERSION;
  }

  public boolean needsUpgrade() {
    return format < IndexFormat.VERSION || !hasCurrentText();
  }

  /** Whether the index covers any time at all. */
  public boolean hasBegun() {
    return completeBefore > TimeRange.EARLIEST;
  }
}
