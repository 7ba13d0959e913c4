package dev.auditgateway.destination;

import dev.auditgateway.auditlog.ArrivalReader;
import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * How far a destination has come. A batch is first <i>sent</i>, and then <i>confirmed</i>: at once
 * by an HTTP answer, and later by syslog. Only a confirmed position is stored. It is not
 * thread-safe.
 */
final class Progress {

  private final ArrivalReader log;
  private final Sink sink;
  private final DeliveryReport report;
  private final Deque<Sent> unconfirmed = new ArrayDeque<>();

  private record Sent(Arrival end, int events, long firstSecond, long atNanos) {}

  Progress(ArrivalReader log, Sink sink, DeliveryReport report) {
    this.log = log;
    this.sink = sink;
    this.report = report;
  }

  /** The next batch begins after this. */
  Arrival sent() {
    return unconfirmed.isEmpty() ? log.storedPosition() : unconfirmed.getLast().end();
  }

  /** Moves on to the end of the batch, of whose events the receiver has taken so many. */
  void pass(Batch batch, int taken) {
    unconfirmed.addLast(new Sent(batch.end(), taken, batch.firstSecond(), System.nanoTime()));
  }

  /**
   * Stores the position after the batches that the receiver is now known to have. Returns whether
   * there were any.
   *
   * @param isFinal whether to wait until that is known of every batch
   */
  boolean confirm(boolean isFinal) throws DeliveryException, IOException {
    long sentBy = System.nanoTime() - (isFinal ? 0 : sink.confirmationDelay().toNanos());
    sink.confirm(isFinal);
    List<Sent> confirmed =
        unconfirmed.stream().takeWhile(sent -> sent.atNanos() - sentBy <= 0).toList();
    if (confirmed.isEmpty()) {
      return false;
    }
    log.storePosition(confirmed.get(confirmed.size() - 1).end());
    confirmed.forEach(sent -> unconfirmed.removeFirst());
    report.delivered(confirmed.stream().mapToInt(Sent::events).sum());
    return true;
  }

  /** Goes back to the stored position. Returns false if it is there already. */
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
