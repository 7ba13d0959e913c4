package dev.auditgateway.index.store.write;

import dev.auditgateway.model.Entity.Reference;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Remembers when rows last changed, so that a slow response from the platform cannot overwrite a
 * newer row. The times are kept only in memory, since no response outlives the process. Times are
 * {@link System#nanoTime}s.
 */
final class RowChanges {
  /** This is far more rows than can change while one response waits to be stored. */
  private static final int MAX_ROWS = 20_000;

  private final Map<Reference, Long> oldestFirst = new LinkedHashMap<>();

  void record(Reference row, long at) {
    oldestFirst.remove(row);
    oldestFirst.put(row, at);
    if (oldestFirst.size() > MAX_ROWS) {
      oldestFirst.remove(oldestFirst.keySet().iterator().next());
    }
  }

  boolean hasChangedBetween(Reference row, long from, long to) {
    Long at = oldestFirst.get(row);
    return at != null && at - from > 0 && to - at > 0;
  }
}
