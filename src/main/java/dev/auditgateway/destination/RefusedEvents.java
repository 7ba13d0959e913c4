package dev.auditgateway.destination;

import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.query.Arrival;
import java.io.IOException;

/**
 * Decides whether an event that was refused alone is at fault, or the receiver. A receiver that is
 * set up wrongly refuses everything in the same way, and then nothing may be passed over.
 *
 * <p>So later events are sent, each alone, until one is taken. Those before it are then tried
 * again, and passed over only if they are still refused. For example, with B and C at fault:
 *
 * <pre>
 * B refused; C refused; D taken; B refused three times; C refused three times; go on after D
 * </pre>
 *
 * If one of them is taken after all, the receiver has been mended meanwhile. Delivery then goes on
 * from that event, and D is sent twice.
 */
final class RefusedEvents {

  private static final int MAX_PROBES_AT_ONCE = 8;

  /** More than one, in case only some of a receiver's nodes refuse. */
  private static final int REFUSALS_TO_PASS_OVER = 3;

  private final BatchReader batches;
  private final Transmitter transmitter;
  private final Progress progress;
  private final DeliveryReport report;

  /** Every event from the first of these to the second has been refused alone. */
  private Arrival firstRefused = Arrival.NONE;

  private Arrival lastRefused = Arrival.NONE;

  interface Transmitter {
    /** Returns how many of the events the receiver took. */
    int send(Batch batch) throws DeliveryException;
  }

  RefusedEvents(
      BatchReader batches, Transmitter transmitter, Progress progress, DeliveryReport report) {
    this.batches = batches;
    this.transmitter = transmitter;
    this.progress = progress;
    this.report = report;
  }

  /** Moves past the next event, which is the batch's only one, or else throws the refusal. */
  void resolve(Batch refused, DeliveryException refusal) throws DeliveryException, IOException {
    if (!refused.end().equals(firstRefused)) {
      firstRefused = refused.end();
      lastRefused = firstRefused;
    }
    for (int probes = 0; probes < MAX_PROBES_AT_ONCE; probes++) {
      Batch later = batches.readOneAfter(lastRefused);
      if (later == null) {
        lastRefused = firstRefused; // The next round begins again with the nearest.
        break;
      }
      try {
        int taken = transmitter.send(later);
        if (passOverAllBefore(later)) {
          progress.pass(later, taken);
        }
        return;
      } catch (DeliveryException failure) {
        requireContent(failure);
        lastRefused = later.end();
      }
    }
    throw refusal;
  }

  /** Returns false if it stopped at an event that was taken. */
  private boolean passOverAllBefore(Batch later) throws DeliveryException, IOException {
    Batch next = batches.readOneAfter(progress.sent());
    while (next != null && next.end().number() < later.end().number()) {
      if (!passOver(next)) {
        return false;
      }
      progress.confirm(/* isFinal= */ false);
      next = batches.readOneAfter(progress.sent());
    }
    return true;
  }

  private boolean passOver(Batch event) throws DeliveryException {
    for (int refusals = 1; ; refusals++) {
      try {
        progress.pass(event, transmitter.send(event));
        return false;
      } catch (DeliveryException failure) {
        requireContent(failure);
        if (refusals == REFUSALS_TO_PASS_OVER) {
          report.passedOver(event.messages().get(0), failure);
          progress.pass(event, 0);
          return true;
        }
      }
    }
  }

  private static void requireContent(DeliveryException failure) throws DeliveryException {
    if (!failure.isAboutContent()) {
      throw failure;
    }
  }
}
