package dev.auditgateway.destination;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.auditlog.ArrivalReader;
import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.upstream.Backoff;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * The loop that serves one destination, on a thread of its own. The loop reads the batch after the
 * destination's position, sends that batch until the receiver takes it, and stores the new
 * position. At most one batch is in memory, so the index is the only queue.
 *
 * <p>If the receiver refuses a batch because of its content, the batch is halved. The size grows
 * back as batches are taken. An event that is refused in a batch of its own goes to {@link
 * RefusedEvents}.
 */
final class Delivery implements Runnable {

  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

  /** This limits the rate, because a backlog would otherwise take a whole core from the queries. */
  private static final Duration MIN_TIME_PER_EVENT = Duration.ofSeconds(1).dividedBy(25_000);

  private static final Backoff AFTER_OUTAGE =
      Backoff.exponential(Duration.ofMillis(250), Duration.ofSeconds(30)).withJitter(0.25);
  private static final Backoff AFTER_REFUSAL =
      Backoff.exponential(Duration.ofSeconds(2), Duration.ofMinutes(1));

  private final BatchReader batches;
  private final Sink sink;
  private final SentBatches sentBatches;
  private final RefusedEvents refusedEvents;
  private final DeliveryReport report;
  private final DeliveryStatus status;
  private final int maxBatchSize;
  private final Ticker ticker;
  private final Scheduler timers;
  private final Sinks.Empty<Void> stopRequest = Sinks.empty();
  private volatile boolean isStopping;

  /** A batch is kept while it is retried, so that the receiver can recognise the repeat. */
  private @Nullable Batch pending;

  private int batchSize;
  private int failuresInARow;
  private long nextRequestAt;

  Delivery(
      ArrivalReader arrivals,
      Sink sink,
      int maxBatchSize,
      DeliveryReport report,
      Ticker ticker,
      Scheduler timers) {
    this.batches = new BatchReader(arrivals, sink);
    this.sink = sink;
    this.sentBatches = new SentBatches(arrivals, sink, report, ticker);
    this.refusedEvents = new RefusedEvents(batches, this::send, sentBatches, report, ticker);
    this.report = report;
    this.status = report.status();
    this.maxBatchSize = maxBatchSize;
    this.ticker = ticker;
    this.timers = timers;
    this.batchSize = maxBatchSize;
    this.nextRequestAt = ticker.read();
  }

  @Override
  public void run() {
    while (pause(attempt())) {
      // Each attempt says how long to wait before the next.
    }
    try {
      sentBatches.confirm(/* isFinal= */ true);
    } catch (DeliveryException | IOException unconfirmed) {
      // The next start sends those events again.
    }
  }

  private Duration attempt() {
    try {
      return sendNextBatch() ? Duration.ZERO : POLL_INTERVAL;
    } catch (DeliveryException failure) {
      if (sentBatches.rewind()) {
        pending = null;
      }
      if (!isStopping) {
        report.failed(failure);
      }
      Backoff backoff = failure.kind() == Kind.OUTAGE ? AFTER_OUTAGE : AFTER_REFUSAL;
      return Collections.max(List.of(backoff.delay(failuresInARow++), failure.retryAfter()));
    } catch (Throwable failure) { // Anything uncaught would silently end the deliveries.
      if (!isStopping) {
        report.failedLocally(failure);
      }
      return AFTER_OUTAGE.delay(failuresInARow++);
    }
  }

  /** Returns false if there was nothing new. */
  private boolean sendNextBatch() throws DeliveryException, IOException {
    if (sentBatches.confirm(/* isFinal= */ false)) {
      failuresInARow = 0;
    }
    Batch batch = pending != null ? pending : batches.readAfter(sentBatches.end(), batchSize);
    report.waitingFor(sentBatches.firstWaitingSecond(batch));
    if (batch.end().equals(sentBatches.end())) {
      if (sentBatches.areAllConfirmed()) {
        status.recovered();
      }
      status.hasSentEverything();
      return false;
    }
    status.hasSomethingToSend();
    pending = batch;
    try {
      sentBatches.add(batch, batch.messages().isEmpty() ? 0 : send(batch));
      batchSize = Math.min(maxBatchSize, batchSize + batchSize / 4 + 1);
      if (batch.isLast()) {
        status.hasSentEverything();
      }
    } catch (DeliveryException failure) {
      if (!failure.isAboutContent()) {
        throw failure;
      }
      pending = null;
      batchSize = Math.max(1, batch.messages().size() / 2);
      if (batch.messages().size() == 1) {
        refusedEvents.resolve(batch, failure);
      }
    }
    pending = null;
    return true;
  }

  /** Returns how many of the events the receiver took. */
  private int send(Batch batch) throws DeliveryException {
    if (!pause(Duration.ofNanos(nextRequestAt - ticker.read()))) {
      throw new CancellationException();
    }
    long paced = ticker.read() + MIN_TIME_PER_EVENT.toNanos() * batch.messages().size();
    try {
      int dropped = sink.send(batch.messages());
      if (dropped > 0) {
        report.partlyRefused(dropped, batch.messages());
      }
      return batch.messages().size() - dropped;
    } finally {
      nextRequestAt = Math.max(paced, ticker.read() + sink.minInterval().toNanos());
    }
  }

  /** Returns false if the delivery is to stop. */
  private boolean pause(Duration time) {
    if (time.compareTo(Duration.ZERO) > 0) {
      Mono.delay(time, timers).takeUntilOther(stopRequest.asMono()).block();
    }
    return !isStopping;
  }

  /** Makes the loop end after any request that is under way. */
  void stop() {
    isStopping = true;
    stopRequest.tryEmitEmpty();
  }

  /** Makes any request that is under way fail. */
  void abort() {
    sink.close();
  }
}
