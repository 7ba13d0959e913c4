package dev.auditgateway.index.store.write;

import dev.auditgateway.model.Entity.Reference;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Remembers when rows last changed, so that an answer that is stored late cannot undo a newer one.
 * It need not be stored, since no answer outlives the process. Times are {@link System#nanoTime}s.
 */
final class RowChanges {
  /** Far more than change while one answer waits to be stored. */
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
