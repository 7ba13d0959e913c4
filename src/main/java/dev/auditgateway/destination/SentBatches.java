package dev.auditgateway.destination;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.auditlog.ArrivalReader;
import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * Tracks the batches that a destination has been sent, and stores its position once they are
 * <i>confirmed</i>. An HTTP response confirms a batch at once. Syslog has no response, so there a
 * batch is confirmed when the connection has stayed open for a while. This class is not
 * thread-safe.
 */
final class SentBatches {

  private final ArrivalReader arrivals;
  private final Sink sink;
  private final DeliveryReport report;
  private final Ticker ticker;
  private final Deque<Sent> unconfirmed = new ArrayDeque<>();

  private record Sent(Arrival end, int events, long firstSecond, long atNanos) {}

  SentBatches(ArrivalReader arrivals, Sink sink, DeliveryReport report, Ticker ticker) {
    this.arrivals = arrivals;
    this.sink = sink;
    this.report = report;
    this.ticker = ticker;
  }

  /** The last event that has been sent, after which the next batch begins. */
  Arrival end() {
    return unconfirmed.isEmpty() ? arrivals.storedPosition() : unconfirmed.getLast().end();
  }

  boolean areAllConfirmed() {
    return unconfirmed.isEmpty();
  }

  /** Records that the batch has been sent, and how many of its events the receiver took. */
  void add(Batch batch, int taken) {
    unconfirmed.addLast(new Sent(batch.end(), taken, batch.firstSecond(), ticker.read()));
  }

  /**
   * Stores the position after the batches that the receiver is now known to have. Returns whether
   * there were any.
   *
   * @param isFinal whether to wait until every batch is confirmed
   */
  boolean confirm(boolean isFinal) throws DeliveryException, IOException {
    long sentBy = ticker.read() - (isFinal ? 0 : sink.confirmationDelay().toNanos());
    sink.confirm(isFinal);
    List<Sent> confirmed =
        unconfirmed.stream().takeWhile(sent -> sent.atNanos() - sentBy <= 0).toList();
    if (confirmed.isEmpty()) {
      return false;
    }
    arrivals.storePosition(confirmed.get(confirmed.size() - 1).end());
    confirmed.forEach(sent -> unconfirmed.removeFirst());
    report.delivered(confirmed.stream().mapToInt(Sent::events).sum());
    return true;
  }

  /**
   * Forgets the unconfirmed batches, so that they are sent again. Returns false if there were none.
   */
  boolean rewind() {
    boolean wasAhead = !unconfirmed.isEmpty();
    unconfirmed.clear();
    return wasAhead;
  }

  /** The date of the first event that is still to be confirmed, or else of the next batch's. */
  long firstWaitingSecond(Batch next) {
    return unconfirmed.stream()
        .mapToLong(Sent::firstSecond)
        .filter(second -> second != Batch.NO_SECOND)
        .findFirst()
        .orElse(next.firstSecond());
  }
}
