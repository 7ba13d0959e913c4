package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.PlainThreshold.Raised;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Gives each way of grouping a random filter, range and threshold, and compares its alerts with the
 * plain list. The log grows between restarts, partly by late events, so that alerts depend on what
 * is counted from the index. {@link DeliveryPropertyIT} adds crashes and a restore.
 */
@SuppressWarnings("try") // An engine needs only to be running.
class ThresholdPropertyIT {

  private static final List<String> GROUPINGS =
      List.of(
          "", "account", "actor", "user", "dataset", "project", "source", "stream", "event-type");
  private static final List<String> KINDS = List.of("splunk", "otlp", "webhook", "http");
  private static final int SIZE = 900;
  private static final int RUNS = 3;

  /** Some filters have the same field as a group, so that the two cannot simply be merged. */
  private static final List<Filter> FILTERS =
      List.of(
          new Filter(event -> true),
          new Filter(event -> !event.type().equals("login"), "filter.exclude-event-types=login"),
          new Filter(event -> names(event, "dataset_ids", "d1", "d2"), "filter.dataset-ids=d1,d2"),
          new Filter(event -> event.named("source_ids").isEmpty(), "filter.without=source"),
          new Filter(event -> event.keys().containsKey("note"), "filter.search=needle"),
          new Filter(
              event -> !event.type().equals("export"), "filter.none-of[0].event-types=export"),
          new Filter(
              event -> event.type().equals("export") || names(event, "user_ids", "u1", "u2"),
              "filter.any-of[0].event-types=export",
              "filter.any-of[1].user-ids=u1,u2"));

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Watch> watches = new ArrayList<>();
  @AutoClose private final Receiver everything = new Receiver();
  @TempDir private Path folder;

  private record Filter(Predicate<Event> matches, List<String> settings) {
    Filter(Predicate<Event> matches, String... settings) {
      this(matches, List.of(settings));
    }

    Filter between(Event start, Event end) {
      List<String> all = new ArrayList<>(settings);
      Collections.addAll(all, "start=" + start.timestamp(), "end=" + end.timestamp());
      return new Filter(
          matches.and(event -> start.second() <= event.second() && event.second() < end.second()),
          all);
    }
  }

  private record Watch(PlainThreshold threshold, Filter filter, Receiver receiver) {}

  private static boolean names(Event event, String key, String... ids) {
    return !Collections.disjoint(event.named(key), List.of(ids));
  }

  static IntStream seeds() {
    return Seeds.upTo(2);
  }

  @AfterEach
  void closeReceivers() {
    watches.forEach(watch -> watch.receiver().close());
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theAlertsAreThoseOfThePlainList(int seed) {
    Random random = new Random(seed * 7_919L + 1);
    List<Event> log = newLog(random);
    String[] settings =
        Destinations.join(
            everything.as("everything", "http"), Destinations.and("audit.upstream.page-size=128"));
    for (String per : GROUPINGS) {
      settings = Destinations.join(settings, newWatch(per, log, random));
    }
    List<Event> late = log.stream().filter(event -> random.nextInt(15) == 0).toList();
    Map<String, Event> byId = Event.byId(log);
    FakeTenant tenant = FakeUpstream.tenant(List.of());

    for (int run = 1; run <= RUNS; run++) {
      List<Event> listed = new ArrayList<>(log.subList(0, SIZE * run / RUNS));
      if (run < RUNS) {
        listed.removeAll(late);
      }
      tenant.edit(events -> events.clear());
      tenant.edit(events -> events.addAll(listed));
      // Only a reconciliation finds events that are dated before the last sync.
      try (Engine engine = engines.reconciling(tenant, folder, settings)) {
        IndexedGateway.soon().until(() -> everything.ids().size() == listed.size());
        List<Event> arrived = everything.ids().stream().map(byId::get).toList();
        watches.forEach(watch -> awaitAlerts(watch, arrived));
      }
    }
    assertThat(watches.stream().mapToInt(watch -> watch.receiver().events().size()).sum())
        .as("events that raised alerts")
        .isGreaterThan(50);
  }

  /** Few actors make bursts, and an id that is too long for the index makes an event irregular. */
  private List<Event> newLog(Random random) {
    List<Event> log = new ArrayList<>();
    for (Event event : Logs.of(Logs.Shape.STEADY, SIZE, clock.second() - 600, random.nextInt())) {
      Map<String, Object> keys = new HashMap<>(event.keys());
      keys.compute(
          Event.ACTOR, (key, id) -> random.nextInt(3) == 0 ? null : "u" + random.nextInt(6));
      if (random.nextBoolean()) {
        keys.put("note", "needle");
      }
      if (random.nextInt(30) == 0) {
        keys.put("tenant_ids", List.of("t".repeat(2_000)));
      }
      log.add(new Event(event.id(), event.second(), event.type(), keys));
    }
    return Logs.outOfOrder(log, 30, random);
  }

  /** The receiver refuses some batches of several events, which are then read again in halves. */
  private String[] newWatch(String per, List<Event> log, Random random) {
    PlainThreshold threshold =
        new PlainThreshold(1 + random.nextInt(5), random.nextInt(60, 3_000), per);
    Filter filter = FILTERS.get(random.nextInt(FILTERS.size()));
    if (random.nextBoolean()) {
      filter = filter.between(log.get(random.nextInt(100)), log.get(random.nextInt(200, SIZE)));
    }
    Random refusals = new Random(random.nextInt());
    Receiver receiver =
        new Receiver()
            .answer(
                request ->
                    request.events().size() > 1 && refusals.nextInt(4) == 0
                        ? Receiver.status(413)
                        : Receiver.ok());
    watches.add(new Watch(threshold, filter, receiver));
    String[] others = {
      "batch-size=" + (5 + random.nextInt(100)),
      "format=" + (random.nextBoolean() ? "json" : "ocsf")
    };
    return receiver.as(
        "per-" + per.replace("event-", ""),
        KINDS.get(random.nextInt(KINDS.size())),
        Destinations.join(threshold.settings(others), filter.settings().toArray(String[]::new)));
  }

  private static void awaitAlerts(Watch watch, List<Event> arrived) {
    List<Raised> expected =
        watch.threshold().alertsOf(arrived.stream().filter(watch.filter().matches()).toList());
    IndexedGateway.soon()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () ->
                assertThat(Raised.in(watch.receiver().events()))
                    .as("%s of %s", watch.threshold(), watch.filter().settings())
                    .isEqualTo(expected));
  }
}
