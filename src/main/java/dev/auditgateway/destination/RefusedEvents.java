package dev.auditgateway.destination;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.time.Duration;

/**
 * Decides whether an event that was refused alone is at fault, or the receiver. Passing over an
 * event cannot be undone. A receiver that is set up wrongly refuses everything in the same way, and
 * one with a broken node refuses at random, and neither may lose an event.
 *
 * <p>So the event is first tried again for a minute. Later events are then sent, each alone, until
 * one is taken. Any of them that is refused gets its own minute. The refused events are then tried
 * many more times, and passed over only if they are refused every time. For example, with B at
 * fault:
 *
 * <pre>
 * B refused for a minute; C taken; B refused 30 times; go on after C
 * </pre>
 *
 * If B is taken after all, delivery goes on from B, and C is sent twice.
 */
final class RefusedEvents {

  private static final Duration MIN_TIME_REFUSED = Duration.ofMinutes(1);
  private static final int MAX_PROBES_AT_ONCE = 8;

  /** A receiver that refuses half of its requests at random does this once in a billion times. */
  private static final int REFUSALS_TO_PASS_OVER = 30;

  private final BatchReader batches;
  private final Transmitter transmitter;
  private final Progress progress;
  private final DeliveryReport report;
  private final Ticker ticker;

  /** Every event from the first of these to the second has been refused alone. */
  private Arrival firstRefused = Arrival.NONE;

  private Arrival lastRefused = Arrival.NONE;

  /** When the latest of those events was first refused. */
  private long refusedAtNanos;

  /** How often the first has been refused after a later event was taken. An outage keeps this. */
  private int refusals;

  interface Transmitter {
    /** Returns how many of the events the receiver took. */
    int send(Batch batch) throws DeliveryException;
  }

  RefusedEvents(
      BatchReader batches,
      Transmitter transmitter,
      Progress progress,
      DeliveryReport report,
      Ticker ticker) {
    this.batches = batches;
    this.transmitter = transmitter;
    this.progress = progress;
    this.report = report;
    this.ticker = ticker;
  }

  /** Moves past the next event, which is the batch's only one, or else throws the refusal. */
  void resolve(Batch refused, DeliveryException refusal) throws DeliveryException, IOException {
    if (!refused.end().equals(firstRefused)) {
      firstRefused = refused.end();
      refusals = 0;
      noteRefused(firstRefused);
    }
    if (!hasBeenRefusedLongEnough()) {
      throw refusal;
    }
    for (int probes = 0; probes < MAX_PROBES_AT_ONCE; probes++) {
      Batch later = batches.readOneAfter(lastRefused);
      if (later == null) {
        lastRefused = firstRefused; // The next round begins again with the nearest.
        break;
      }
      if (isTaken(later)) {
        if (!hasBeenRefusedLongEnough()) {
          break;
        }
        if (passOverAllBefore(later)) {
          progress.pass(later, 1);
        }
        return;
      }
      noteRefused(later.end());
    }
    throw refusal;
  }

  private void noteRefused(Arrival event) {
    lastRefused = event;
    refusedAtNanos = ticker.read();
  }

  private boolean hasBeenRefusedLongEnough() {
    return ticker.read() - refusedAtNanos >= MIN_TIME_REFUSED.toNanos();
  }

  private boolean isTaken(Batch event) throws DeliveryException {
    try {
      transmitter.send(event);
      return true;
    } catch (DeliveryException failure) {
      requireContent(failure);
      return false;
    }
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
    if (!event.end().equals(firstRefused)) {
      firstRefused = event.end();
      refusals = 0;
    }
    while (true) {
      try {
        progress.pass(event, transmitter.send(event));
        return false;
      } catch (DeliveryException failure) {
        requireContent(failure);
        if (++refusals >= REFUSALS_TO_PASS_OVER) {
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
