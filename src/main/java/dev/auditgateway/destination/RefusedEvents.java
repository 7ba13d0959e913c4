package dev.auditgateway.destination;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.query.Arrival;
import java.io.IOException;
import java.time.Duration;

/**
 * Decides whether to skip an event that the receiver has refused in a batch of its own. Skipping
 * cannot be undone, so the event itself must be at fault. A receiver that is set up wrongly refuses
 * every event in the same way, and a receiver with a broken node refuses events at random. Neither
 * of those may cost an event.
 *
 * <p>So the event is first tried again for a minute. Later events are then sent one at a time,
 * until the receiver takes one. A later event that is refused is also tried for a minute. The
 * refused events are then tried many more times, and are skipped only if they are refused every
 * time. For example, with B at fault:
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

  /**
   * A receiver that refuses half of its requests at random refuses this many in a row only once in
   * a billion times.
   */
  private static final int REFUSALS_TO_SKIP = 30;

  private final BatchReader batches;
  private final Transmitter transmitter;
  private final SentBatches sentBatches;
  private final DeliveryReport report;
  private final Ticker ticker;

  /** Every event from {@code firstRefused} to {@code lastRefused} has been refused alone. */
  private Arrival firstRefused = Arrival.NONE;

  private Arrival lastRefused = Arrival.NONE;

  /** When {@code lastRefused} was first refused. */
  private long refusedAtNanos;

  /**
   * How often {@code firstRefused} has been refused since a later event was taken. An outage does
   * not reset the count.
   */
  private int refusals;

  interface Transmitter {
    /** Returns how many of the events the receiver took. */
    int send(Batch batch) throws DeliveryException;
  }

  RefusedEvents(
      BatchReader batches,
      Transmitter transmitter,
      SentBatches sentBatches,
      DeliveryReport report,
      Ticker ticker) {
    this.batches = batches;
    this.transmitter = transmitter;
    this.sentBatches = sentBatches;
    this.report = report;
    this.ticker = ticker;
  }

  /** Delivers or skips the batch's only event. Throws the refusal if it is too early to decide. */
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
        lastRefused = firstRefused; // The next round starts again from the following event.
        break;
      }
      if (isTaken(later)) {
        if (!hasBeenRefusedLongEnough()) {
          break;
        }
        if (skipAllBefore(later)) {
          sentBatches.add(later, 1);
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

  /** Skips the refused events. Returns false if the receiver took one of them after all. */
  private boolean skipAllBefore(Batch later) throws DeliveryException, IOException {
    Batch next = batches.readOneAfter(sentBatches.end());
    while (next != null && next.end().number() < later.end().number()) {
      if (!skip(next)) {
        return false;
      }
      sentBatches.confirm(/* isFinal= */ false);
      next = batches.readOneAfter(sentBatches.end());
    }
    return true;
  }

  private boolean skip(Batch event) throws DeliveryException {
    if (!event.end().equals(firstRefused)) {
      firstRefused = event.end();
      refusals = 0;
    }
    while (true) {
      try {
        sentBatches.add(event, transmitter.send(event));
        return false;
      } catch (DeliveryException failure) {
        requireContent(failure);
        if (++refusals >= REFUSALS_TO_SKIP) {
          report.skipped(event.messages().get(0), failure);
          sentBatches.add(event, 0);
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
