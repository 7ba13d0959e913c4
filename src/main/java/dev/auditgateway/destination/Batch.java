package dev.auditgateway.destination;

import dev.auditgateway.destination.sink.Message;
import dev.auditgateway.query.Arrival;
import java.util.List;

/**
 * The events of one request, which may be none.
 *
 * @param end the last event that was read for the batch, whether or not that matched the filter
 * @param isLast whether the index had no later event when the batch was read
 */
record Batch(List<Message> messages, Arrival end, boolean isLast) {

  static final long NO_SECOND = Long.MAX_VALUE;

  /** The date of the first event, or {@link #NO_SECOND}. */
  long firstSecond() {
    return messages.isEmpty() ? NO_SECOND : messages.get(0).second();
  }
}
