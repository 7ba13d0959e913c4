package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Asks for one event.
 *
 * @param timestamp needed only if the id does not reveal the event's second
 */
public record EventKey(String id, @Nullable Instant timestamp) {

  /** The second in which to look for the event, or -1 if the key gives no hint. */
  public long second() {
    return timestamp != null ? timestamp.getEpochSecond() : EventIds.secondIn(id);
  }

  public boolean matches(AuditEvent event) {
    return event.id().equals(id)
        && !event.isPlaceholder()
        && (timestamp == null || timestamp.getEpochSecond() == event.timestamp().getEpochSecond());
  }
}
