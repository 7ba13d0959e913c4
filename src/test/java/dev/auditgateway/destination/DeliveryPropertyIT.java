package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.PlainThreshold.Raised;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Mixes a fill, late events, passing refusals, outages, stalls, 429s, {@code kill -9} and a
 * restore, and compares the events and the alerts that arrived with the plain list. Each seed
 * starts three JVMs, so there is one unless {@code -Dseeds} asks for more.
 */
@SuppressWarnings("try") // A gateway needs only to be running.
class DeliveryPropertyIT {

  private static final int BATCH_SIZE = 25;
  private static final int KILLS = 2;

  @AutoClose private final Receiver steady = new Receiver();
  @AutoClose private final Receiver troubled = new Receiver();
  @AutoClose private final Receiver filtered = new Receiver();
  @AutoClose private final Receiver alerted = new Receiver();
  @TempDir private Path folder;
  @TempDir private Path backup;

  static IntStream seeds() {
    return Seeds.upTo(1);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyEventArrivesAndACrashRepeatsAtMostOneBatch(int seed) throws Exception {
    Random random = new Random(seed);
    List<Event> log = new ArrayList<>(Logs.of(Logs.Shape.of(seed), 4_000, Logs.now() - 600, seed));
    FakeTenant tenant = FakeUpstream.tenant(log).slow(Duration.ofMillis(20));
    Set<String> refused = ConcurrentHashMap.newKeySet();
    random.ints(3, 0, 3_000).forEach(place -> refused.add(log.get(place).id()));
    Predicate<Event> wanted = event -> !event.type().equals("get_datasets");
    steady.answer(
        request -> FakeUpstream.after(new CountDownLatch(1), Duration.ofMillis(30), Receiver.ok()));
    troubled.answer(misbehaving(new Random(seed + 1), refused));
    filtered.answer(misbehaving(new Random(seed + 2), ConcurrentHashMap.newKeySet()));
    alerted.answer(misbehaving(new Random(seed + 3), ConcurrentHashMap.newKeySet()));
    PlainThreshold threshold = thresholdFor(log, seed);
    String[] alerts =
        threshold.settings("batch-size=" + BATCH_SIZE, "filter.exclude-event-types=get_datasets");
    String size = "batch-size=" + BATCH_SIZE;
    String[] settings =
        IndexedGateway.settings(
            tenant,
            folder,
            Destinations.join(
                Destinations.BUSY,
                Destinations.and("audit.limits.timeout=2s", "audit.upstream.page-size=32"),
                steady.as("steady", "otlp", size),
                troubled.as("troubled", "webhook", "batch-size=200"),
                alerted.as("alerted", "http", alerts),
                filtered.as(
                    "filtered",
                    "splunk",
                    "batch-size=100",
                    "filter.exclude-event-types=get_datasets")));

    for (int kill = 0; kill < KILLS; kill++) {
      GatewayProcess process = GatewayProcess.launch(settings);
      int requests = steady.requests().size() + 1 + random.nextInt(40);
      try (Gateway gateway = process.whenReady()) {
        steady.awaitRequests(Math.min(requests, log.size() / BATCH_SIZE));
        fileLateAndNewEvents(tenant, log, random);
        Thread.sleep(random.nextInt(300));
      }
      assertThat(process.process().waitFor()).as(process.output()).isEqualTo(137);
      if (kill == 0) {
        IndexBackup.run(folder, backup, (copied, total) -> {});
      }
    }
    GatewayProcess process = GatewayProcess.launch(settings);
    try (Gateway gateway = process.whenReady()) {
      IndexedGateway.awaitEvents(gateway, log.size());
      fileLateAndNewEvents(tenant, log, random);
      awaitAll(steady, log.stream());
      awaitAll(troubled, log.stream());
      awaitAll(filtered, log.stream().filter(wanted));
      List<Raised> expected = threshold.alertsOf(inOrderOf(steady, log, wanted));
      assertThat(expected).hasSizeGreaterThan(10);
      slowly().untilAsserted(() -> assertThat(distinctAlerts(alerted)).isEqualTo(expected));
    }
    assertThat(refused).as("events yet to be refused alone").isEmpty();
    assertThat(steady.ids()).hasSizeLessThanOrEqualTo(log.size() + KILLS * BATCH_SIZE);
    assertThat(filtered.ids().stream().distinct())
        .as("one order for all")
        .containsExactlyElementsOf(
            steady.ids().stream().distinct().filter(Set.copyOf(filtered.ids())::contains).toList());

    // Late events that the backup lacks now arrive in their places, and may raise other alerts.
    try (Receiver order = new Receiver();
        Receiver restored = new Receiver();
        Gateway gateway =
            Destinations.start(
                tenant,
                backup,
                order.as("order", "http"),
                restored.as("alerted", "http", alerts))) {
      awaitAll(order, log.stream());
      List<Raised> expected = threshold.alertsOf(inOrderOf(order, log, wanted));
      List<Raised> unsent = new ArrayList<>(expected);
      unsent.removeAll(distinctAlerts(alerted));
      String last = order.ids().get(log.size() - 1);
      slowly()
          .until(
              () ->
                  Files.readString(backup.resolve("destination-alerted.position")).contains(last));
      assertThat(distinctAlerts(restored)).isSubsetOf(expected).containsAll(unsent);
    }
  }

  /** Its window is such that many groups reach it, whatever the log's shape. */
  private static PlainThreshold thresholdFor(List<Event> log, int seed) {
    long typicalGap =
        IntStream.range(1, log.size() / 100)
            .mapToLong(i -> log.get(100 * i).second() - log.get(100 * i - 100).second())
            .sorted()
            .toArray()[log.size() / 200];
    long within = Math.min(Math.max(typicalGap, 1), 10 * Logs.DAY);
    return new PlainThreshold(4, within, List.of("account", "dataset", "").get(seed % 3));
  }

  /** The wanted events, in the order in which a receiver of the whole log first got them. */
  private static List<Event> inOrderOf(
      Receiver receiver, List<Event> log, Predicate<Event> wanted) {
    return receiver.ids().stream().distinct().map(Event.byId(log)::get).filter(wanted).toList();
  }

  private static List<Raised> distinctAlerts(Receiver receiver) {
    return Raised.in(receiver.events()).stream().distinct().toList();
  }

  /** Each look parses all that a receiver has, so the looks are far apart. */
  private static ConditionFactory slowly() {
    return IndexedGateway.soon().pollInterval(Duration.ofMillis(500));
  }

  /** It refuses each of some events until that has come alone, and then takes it. */
  private static Function<Receiver.Request, MockResponse> misbehaving(
      Random random, Set<String> refused) {
    return request ->
        switch (random.nextInt(40)) {
          case 0, 1 -> Receiver.status(503);
          case 2 -> FakeUpstream.tooManyRequests("0.3");
          case 3 -> FakeUpstream.silence();
          case 4 ->
              new MockResponse.Builder().onResponseStart(new SocketEffect.CloseSocket()).build();
          default -> {
            List<String> ids = request.ids();
            boolean isRefused =
                ids.size() == 1 ? refused.remove(ids.get(0)) : !Collections.disjoint(ids, refused);
            yield isRefused ? Receiver.status(400) : Receiver.ok();
          }
        };
  }

  private static void fileLateAndNewEvents(FakeTenant tenant, List<Event> log, Random random) {
    for (int i = 0; i < 5; i++) {
      // Among the last few, which the recheck reaches in a log of any shape.
      int place = log.size() - random.nextInt(4);
      long second = place == log.size() ? Logs.now() : log.get(place).second();
      Event event = Event.of(log.size(), second, Logs.TYPES.get(i % 4), Map.of());
      log.add(place, event);
      tenant.edit(events -> events.add(place, event));
    }
  }

  private static void awaitAll(Receiver receiver, Stream<Event> events) {
    Set<String> expected = events.map(Event::id).collect(Collectors.toSet());
    slowly().untilAsserted(() -> assertThat(Set.copyOf(receiver.ids())).isEqualTo(expected));
  }
}
