package dev.auditgateway.model;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One response from the REST API. It may be short or empty: only a missing continuation is the end.
 *
 * @param entities the rows of all its side tables
 * @param readAt a Unix second, by the platform's clock, no later than the moment it was read
 * @param bytes the size of its body
 */
public record UpstreamPage(
    List<AuditEvent> events,
    @Nullable String continuation,
    List<Entity> entities,
    long readAt,
    int bytes) {

  /**
   * The median date of the events, which one misdated event cannot skew. The page must not be
   * empty.
   */
  public long medianSecond() {
    long[] seconds = events.stream().mapToLong(AuditEvent::second).sorted().toArray();
    return seconds[seconds.length / 2];
  }

  public UpstreamPage withReadAt(long second) {
    return new UpstreamPage(events, continuation, entities, second, bytes);
  }

  public UpstreamPage withEvents(List<AuditEvent> others) {
    return new UpstreamPage(others, continuation, entities, readAt, bytes);
  }

  /** This page, with another's side-table rows after its own. */
  public UpstreamPage withRowsOf(UpstreamPage other) {
    List<Entity> rows = Stream.concat(entities.stream(), other.entities.stream()).toList();
    return new UpstreamPage(events, continuation, rows, readAt, Math.max(bytes, other.bytes));
  }
}
