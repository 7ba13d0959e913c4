package dev.auditgateway.destination;

import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.destination.sink.Message;
import dev.auditgateway.observability.LogThrottle;
import dev.auditgateway.text.SafeText;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One destination's log lines, metrics and status. */
final class DeliveryReport {

  private static final Logger logger = LoggerFactory.getLogger("audit.destinations");

  private final String name;
  private final LongSupplier overdueFrom;
  private final Clock clock;
  private final Counter delivered;
  private final Counter refused;
  private final LogThrottle<String> throttle;
  private final DeliveryStatus status;
  private final Set<String> problems = new HashSet<>();
  private volatile long waitingSince = Batch.NO_SECOND;

  /**
   * {@code overdueFrom} gives the date from which the index itself is overdue with events. That
   * counts towards the destination's lag.
   */
  DeliveryReport(String name, LongSupplier overdueFrom, MeterRegistry meters, Clock clock) {
    this.overdueFrom = overdueFrom;
    this.name = name;
    this.clock = clock;
    this.status = new DeliveryStatus(clock, () -> overdueFrom.getAsLong() <= now());
    this.throttle = new LogThrottle<>(clock);
    this.delivered = counter(meters, "delivered");
    this.refused = counter(meters, "refused");
    gauge(meters, "audit.destination.lag", this::lagSeconds);
    gauge(meters, "audit.destination.behind", status::behindSeconds);
  }

  private void gauge(MeterRegistry meters, String metric, Supplier<Number> seconds) {
    Gauge.builder(metric, seconds).baseUnit("seconds").tag("destination", name).register(meters);
  }

  DeliveryStatus status() {
    return status;
  }

  private Counter counter(MeterRegistry meters, String outcome) {
    return meters.counter("audit.destination.events", "destination", name, "outcome", outcome);
  }

  private long lagSeconds() {
    return Math.max(0, now() - Math.min(waitingSince, overdueFrom.getAsLong()));
  }

  private long now() {
    return clock.instant().getEpochSecond();
  }

  /** Sets the date of the next event to deliver, or {@link Batch#NO_SECOND}. */
  void waitingFor(long second) {
    boolean isStuck = !problems.isEmpty() && second != Batch.NO_SECOND;
    waitingSince = isStuck ? Math.min(waitingSince, second) : second;
  }

  void delivered(int events) {
    delivered.increment(events);
    if (events == 0) {
      return;
    }
    status.delivered();
    if (!problems.isEmpty()) {
      problems.forEach(throttle::reset);
      problems.clear();
      logger.info("{} is taking events again.", name);
    }
  }

  void skipped(Message event, DeliveryException refusal) {
    refused.increment();
    logger.warn(
        "{} refuses the event {} and takes others, so that event is passed over. {}",
        name,
        SafeText.quote(event.arrival().eventId()),
        refusal.getMessage());
  }

  void partlyRefused(int events, List<Message> batch) {
    refused.increment(events);
    logger.warn(
        "{} has dropped {} of the {} events from {} to {}, which are not sent again. Its own log may say which, and why.",
        name,
        events,
        batch.size(),
        SafeText.quote(batch.get(0).arrival().eventId()),
        SafeText.quote(batch.get(batch.size() - 1).arrival().eventId()));
  }

  void failed(DeliveryException failure) {
    status.failed(failure.publicMessage());
    if (recordProblem(failure.getMessage())) {
      logger.warn(
          "Events cannot be sent to {}. {} They wait in the index, and are tried again.",
          name,
          failure.getMessage());
    }
  }

  /** Reports a failure of the gateway's own, such as a full disk. */
  void failedLocally(Throwable failure) {
    status.failed(
        "The gateway cannot read the events, or store the position. Check that audit.index.path is writable and has room. The logger audit.destinations has the cause.");
    if (recordProblem(failure.getClass().getName())) {
      logger.error(
          "Events for {} cannot be read, or its position cannot be stored. Check that audit.index.path is writable and has room. This is tried again.",
          name,
          failure);
    }
  }

  private boolean recordProblem(String problem) {
    // The lag must grow even if no event has been read, or if the next is dated in the future.
    waitingSince = Math.min(waitingSince, now());
    problems.add(problem);
    return throttle.shouldLog(problem);
  }
}
