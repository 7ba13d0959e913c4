package dev.auditgateway.query;

import dev.auditgateway.model.TimeRange;
import org.jspecify.annotations.Nullable;

/**
 * Asks for up to {@code size} matching events, on a walk from one cursor towards another.
 *
 * @param backward whether to walk from later events to earlier ones
 * @param from exclusive; null for the end of the log that the walk starts at
 * @param until exclusive; null for the other end
 * @param settledOnly whether a forward walk stops before the part of the log that may still change
 */
public record EventPageRequest(
    EventFilter filter,
    boolean backward,
    int size,
    @Nullable Cursor from,
    @Nullable Cursor until,
    boolean settledOnly) {

  /** Every event in the range. */
  public static EventPageRequest all(TimeRange range, boolean backward) {
    return all(EventFilter.within(range), backward, null);
  }

  /** Every matching event beyond the cursor. */
  public static EventPageRequest all(EventFilter filter, boolean backward, @Nullable Cursor from) {
    return new EventPageRequest(filter, backward, Integer.MAX_VALUE, from, null, false);
  }

  public EventPageRequest in(TimeRange range) {
    return new EventPageRequest(filter.in(range), backward, size, from, until, settledOnly);
  }

  /** The same request, for that many events after another cursor. */
  public EventPageRequest next(int count, @Nullable Cursor cursor) {
    return new EventPageRequest(filter, backward, count, cursor, until, settledOnly);
  }
}
