package dev.auditgateway.destination;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Ticker;
import dev.auditgateway.auditlog.ArrivalReader;
import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.destination.sink.Sink;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.DestinationStatus;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.settings.NamedSettings;
import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.text.Timestamps;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;
import reactor.core.scheduler.Scheduler;

/** Runs a {@link Delivery} for each destination, for as long as the gateway runs. */
@Component
@ConditionalOnWebApplication
class Deliveries implements SmartLifecycle, DestinationStatus.Source {

  private static final Logger logger = LoggerFactory.getLogger("audit.destinations");

  /** A request that ends in this time need not be repeated after the restart. */
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(5);

  private final Map<Delivery, Thread> threads = new LinkedHashMap<>();
  private final List<Supplier<DestinationStatus>> statuses = new ArrayList<>();
  private volatile boolean running;

  Deliveries(
      DestinationProperties properties,
      OfflineProperties mode,
      AuditLog auditLog,
      Sinks sinks,
      ReadContexts contexts,
      MeterRegistry meters,
      Clock clock,
      Ticker ticker,
      Scheduler timers) {
    Map<String, Destination> destinations = properties.destinations();
    if (destinations.isEmpty()) {
      return;
    }
    if (mode.offline()) {
      String problem = "audit.index.offline is set, so nothing is sent to audit.destinations.";
      logger.warn(problem);
      destinations.forEach(
          (name, destination) ->
              statuses.add(
                  () ->
                      new DestinationStatus(
                          name, destination.kind().toString(), null, null, problem)));
      return;
    }

    // Create all the sinks first, so that a wrong setting stores no position.
    Map<String, Sink> sinksByName = sinks.createAll();
    sinksByName.forEach(
        (name, sink) -> {
          Destination destination = requireNonNull(destinations.get(name));
          ArrivalReader reader =
              auditLog.arrivals(
                  contexts.forGateway(name, destination.visibility()),
                  destination.needs(name),
                  destination.eventFilter().input(),
                  destination.threshold().toThreshold());
          announce(name, destination, reader);
          DeliveryReport report = new DeliveryReport(name, reader::overdueFrom, meters, clock);
          statuses.add(() -> report.status().describe(name, destination.kind().toString()));
          Delivery delivery =
              new Delivery(reader, sink, destination.maxBatchSize(), report, ticker, timers);
          threads.put(delivery, new Thread(delivery, "destination-" + name));
        });
  }

  private static void announce(String name, Destination destination, ArrivalReader reader) {
    String setting = DestinationProperties.settingOf(name);
    Arrival last = reader.storedPosition();
    logger.info(
        "Sending {} ({}) the events from {}. {}",
        name,
        destination.kind(),
        reader.start() == TimeRange.EARLIEST ? "the beginning" : Timestamps.format(reader.start()),
        last.equals(Arrival.NONE)
            ? "It has had none yet."
            : "It goes on after " + SafeText.quote(last.eventId()) + ".");
    if (reader.isNew() && destination.startSecond().isEmpty()) {
      logger.warn(
          "{} has no position in this index, so it starts now, and gets nothing earlier. If it had one before the index was lost or restored, stop the gateway, delete destination-{}.position in audit.index.path, and set {}.start to a time before the last event that its receiver got.",
          name,
          NamedSettings.lettersOf(name),
          setting);
    }
    if (destination.startSecond().orElse(reader.start()) != reader.start()) {
      logger.warn(
          "{}.start is ignored, since the destination already has a position. To start anew, give it a new name.",
          setting);
    }
    if (destination.eventFilter().hasSearchOperator()) {
      logger.warn(
          "{}.filter has a search with AND, OR or NOT, which are looked for as words. Use any-of or none-of.",
          setting);
    }
    destination
        .eventFilter()
        .toFilter()
        .namedTypes()
        .filter(type -> !EventCatalogue.isDocumented(type))
        .forEach(
            type ->
                logger.warn(
                    "{}.filter names the event type {}, which the vendor does not list. Check its spelling.",
                    setting,
                    SafeText.quote(type)));
  }

  @Override
  public List<DestinationStatus> statuses() {
    return statuses.stream().map(Supplier::get).toList();
  }

  @Override
  public void start() {
    running = true;
    threads.values().forEach(Thread::start);
  }

  @Override
  public void stop() {
    running = false;
    threads.keySet().forEach(Delivery::stop);
    awaitThreads();
    threads.keySet().forEach(Delivery::abort);
    awaitThreads();
  }

  private void awaitThreads() {
    long deadline = System.nanoTime() + SHUTDOWN_TIMEOUT.toNanos();
    try {
      for (Thread thread : threads.values()) {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
      }
    } catch (InterruptedException hurried) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public boolean isRunning() {
    return running;
  }
}
