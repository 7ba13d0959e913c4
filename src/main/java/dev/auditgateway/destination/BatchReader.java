package dev.auditgateway.destination;

import dev.auditgateway.auditlog.ArrivalBatch;
import dev.auditgateway.auditlog.ArrivalReader;
import dev.auditgateway.destination.sink.Message;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads and encodes the events of a destination's next request. */
record BatchReader(ArrivalReader arrivals, Sink sink) {

  /** With separators and an envelope, a request stays under Splunk's 1,000,000 bytes. */
  private static final int MAX_BYTES = 980_000;

  private static final int MIN_PAGE_SIZE = 128;
  private static final int MAX_PAGE_SIZE = 512;

  /**
   * A batch ends after this many pages, so that a rare event is not held back while the rest of a
   * long log is searched.
   */
  private static final int MAX_PAGES = 256;

  /**
   * Reads up to {@code size} events after an arrival. If there is nothing new, the batch ends at
   * that same arrival.
   */
  Batch readAfter(Arrival arrival, int size) throws IOException {
    List<Message> messages = new ArrayList<>();
    long bytes = 0;
    Arrival end = arrival;
    for (int pages = 0; pages < MAX_PAGES; pages++) {
      int pageSize = Math.max(MIN_PAGE_SIZE, Math.min(size - messages.size(), MAX_PAGE_SIZE));
      ArrivalBatch page = arrivals.readAfter(end, pageSize);
      if (page == null) {
        return new Batch(messages, end, /* isLast= */ true);
      }
      for (ArrivalBatch.Match match : page.matches()) {
        byte[] encoded = sink.encode(match.event());
        bytes += encoded.length;
        if (bytes > MAX_BYTES && !messages.isEmpty()) {
          return new Batch(messages, end, /* isLast= */ false);
        }
        end = match.arrival();
        messages.add(new Message(end, match.event().event().second(), encoded));
        if (messages.size() == size) {
          return new Batch(messages, end, /* isLast= */ false);
        }
      }
      end = page.end();
    }
    return new Batch(messages, end, /* isLast= */ false);
  }

  /** Reads the next matching event, however far on it is. Returns null if there is none yet. */
  @Nullable Batch readOneAfter(Arrival arrival) throws IOException {
    Arrival from = arrival;
    while (true) {
      Batch batch = readAfter(from, 1);
      if (!batch.messages().isEmpty()) {
        return batch;
      }
      if (batch.end().equals(from)) {
        return null;
      }
      from = batch.end();
    }
  }
}
