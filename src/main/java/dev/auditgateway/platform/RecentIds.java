package dev.auditgateway.platform;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventIds;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The last few ids that a forward walk emitted, for its cursors to carry. */
public final class RecentIds {
  private static final int MAX_IDS = 12;

  /**
   * Marks an event whose date cannot be trusted. Such an event is evicted only by newer ids, and
   * never by age.
   */
  private static final long UNDATED = Long.MAX_VALUE;

  private final long settleSeconds;
  private final Deque<Sighting> recent = new ArrayDeque<>();

  private record Sighting(Long id, long second) {}

  /** Starts with the ids in the cursor. */
  public RecentIds(Cursor start, long settleSeconds) {
    this.settleSeconds = settleSeconds;
    start.emittedIds().forEach(id -> add(id, UNDATED));
  }

  public void add(AuditEvent event, long logTime) {
    boolean isDatedFarBack = event.second() < logTime - settleSeconds;
    add(EventIds.compact(event.id()), isDatedFarBack ? UNDATED : event.second());
  }

  private void add(long id, long second) {
    recent.addLast(new Sighting(id, second));
    if (recent.size() > MAX_IDS) {
      recent.removeFirst();
    }
  }

  /**
   * The ids for a cursor to carry. Older ids are dropped, because a repeat of an older event stands
   * out by its date.
   */
  public List<Long> at(long logTime) {
    while (!recent.isEmpty() && recent.getFirst().second < logTime - settleSeconds) {
      recent.removeFirst();
    }
    List<Long> ids = new ArrayList<>(recent.size());
    recent.forEach(sighting -> ids.add(sighting.id));
    return ids;
  }
}
