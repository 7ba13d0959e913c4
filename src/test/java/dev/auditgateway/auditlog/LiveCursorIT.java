package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** A page and a subscription from its {@code liveCursor} must together have each event once. */
class LiveCursorIT {
  private static final String POLL = "audit.live.poll-interval=30ms";
  private static final String PAGE =
      """
      query($filter: AuditEventFilter, $order: AuditEventOrder, $first: Int, $after: String, $last: Int, $settledOnly: Boolean) {
        auditEvents(filter: $filter, order: $order, first: $first, after: $after, last: $last, settledOnly: $settledOnly) {
          nodes { id } liveCursor
        }
      }""";
  private static final Map<String, Object> WATCHED = Map.of("datasetIds", List.of("d1"));

  private final long now = Logs.now();
  private final FakeTenant tenant = FakeUpstream.tenant(List.of());
  private final Client client = Gateway.shared("audit.cache.ttl=0s", POLL).as(tenant);
  private int serial;

  private Event watched(long second) {
    return Event.at(serial++, second).with("dataset_ids", List.of("d1"));
  }

  /** Files the event by its date, which may be behind others. */
  private Event file(Event event) {
    tenant.edit(
        log ->
            log.add(
                (int) log.stream().filter(other -> other.second() <= event.second()).count(),
                event));
    return event;
  }

  private static String liveCursor(Client caller, Object... arguments) {
    return caller.query(PAGE, arguments).data().at("/auditEvents/liveCursor").asString();
  }

  /** A last event shows that the subscription has sent everything before it. */
  private void assertSends(Client caller, String cursor, List<Event> expected) {
    try (Subscriber subscriber =
        caller.subscribe(
            Subscriber.Transport.WEBSOCKET,
            Subscriber.FOLLOW,
            "filter",
            WATCHED,
            "after",
            cursor)) {
      await()
          .pollInterval(Duration.ofMillis(20))
          .until(() -> subscriber.ids().size() >= expected.size());
      Event last = tenant.append(watched(tenant.now()));
      await().pollInterval(Duration.ofMillis(20)).until(() -> subscriber.ids().contains(last.id()));

      assertThat(subscriber.ids())
          .containsExactlyInAnyOrderElementsOf(
              Event.ids(Stream.concat(expected.stream(), Stream.of(last)).toList()));
    }
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void sendsExactlyWhatAppearsAfterAnyPageEvenIfItIsLate(int seed) {
    Random random = new Random(seed * 7919L);
    List<Event> log =
        random
            .longs(List.of(0, 5, 60, 300).get(seed % 4), now - 100, now + 1)
            .sorted()
            .mapToObj(
                second -> random.nextInt(3) > 0 ? watched(second) : Event.at(serial++, second))
            .toList();
    tenant.edit(events -> events.addAll(Logs.outOfOrder(log, 3, random)));
    tenant.with(Quirk.some(random));
    double repeats = Gateway.shared("audit.cache.ttl=0s", POLL).anomalies("repeated_id");
    String order = seed % 3 == 0 ? "OLDEST_FIRST" : "NEWEST_FIRST";
    int size = List.of(0, 3, 20, 1000).get(random.nextInt(4));
    String after =
        random.nextBoolean()
            ? client
                .page(
                    "filter", WATCHED, "order", order, "first", 1 + random.nextInt(log.size() + 1))
                .end()
            : null;
    String cursor =
        liveCursor(
            client,
            "filter",
            WATCHED,
            "order",
            order,
            random.nextInt(4) == 0 ? "last" : "first",
            size,
            "after",
            after);

    file(Event.at(serial++, now));
    assertSends(
        client,
        cursor,
        List.of(file(watched(now - 40)), file(watched(now - 2)), file(watched(now))));
    assertThat(Gateway.shared("audit.cache.ttl=0s", POLL).anomalies("repeated_id"))
        .isEqualTo(repeats);
  }

  @Test
  void anEventThatAppearsRightAfterThePageWasReadIsSent() {
    IntStream.range(0, 10).forEach(age -> file(watched(now - 10 - age)));
    Event racing = watched(now);
    AtomicBoolean isFiled = new AtomicBoolean();
    tenant.tamper(
        usual -> {
          if (!isFiled.getAndSet(true)) {
            file(racing);
          }
          return usual;
        });

    JsonNode page =
        client.query(PAGE, "filter", WATCHED, "order", "NEWEST_FIRST", "first", 3).data();

    assertThat(page.findValuesAsString("id")).hasSize(3).doesNotContain(racing.id());
    assertSends(client, page.at("/auditEvents/liveCursor").asString(), List.of(racing));
  }

  @Test
  void aQuietDatasetCostsAFewCallsHoweverBusyTheLogIs() {
    file(watched(now - Logs.YEAR));
    tenant.edit(
        log ->
            Logs.steady(3000).forEach(event -> log.add(event.with("dataset_ids", List.of("d2")))));
    Object[] arguments = {"filter", WATCHED, "order", "NEWEST_FIRST", "first", 1};
    int pageCalls = tenant.callsFor(() -> client.page(arguments));
    int before = tenant.calls();
    String cursor = liveCursor(client, arguments);

    assertThat(tenant.calls() - before).as("the page with its cursor").isEqualTo(pageCalls);
    assertSends(client, cursor, List.of(file(watched(now))));
    assertThat(tenant.requests().subList(before + pageCalls, tenant.calls()))
        .map(request -> Instant.parse(request.at("/filter/timestamp/minimum").asString()))
        .allMatch(minimum -> minimum.getEpochSecond() > now - 700);
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void moreRecentEventsThanACursorCanListAreNotSentAgain(String order) {
    tenant.edit(log -> IntStream.range(0, 900).forEach(n -> log.add(watched(now - 2 + n / 400))));

    String cursor = liveCursor(client, "filter", WATCHED, "order", order, "first", 1000);

    assertThat(cursor).hasSizeLessThan(2800);
    assertSends(client, cursor, List.of(file(watched(now - 1)), file(watched(now))));
  }

  @Test
  void aPageThatEndsBeforeTheLogDoesIsFollowedByTheRest(@TempDir Path folder) {
    file(watched(now - Logs.HOUR));
    file(watched(now - 150));
    List<Event> unsettled =
        new ArrayList<>(List.of(file(watched(now - 100)), file(watched(now - 5))));
    try (Gateway indexed = IndexedGateway.filled(tenant, folder, POLL)) {
      Map<String, Object> indexedOnly = Map.of("datasetIds", List.of("d1"), "indexedOnly", true);
      String ofSettled = liveCursor(client, "filter", WATCHED, "settledOnly", true);
      int before = tenant.calls();
      String ofIndex =
          liveCursor(
              indexed.anonymously(), "filter", indexedOnly, "order", "NEWEST_FIRST", "first", 1);
      assertThat(tenant.calls()).isEqualTo(before);

      assertSends(indexed.anonymously(), ofIndex, unsettled);
      tenant.edit(log -> log.remove(log.size() - 1));
      assertSends(client, ofSettled, unsettled);
    }
  }

  @Test
  void itGoesByThePlatformsClockEvenInTheFirstRequest() {
    tenant.withClockAhead(-Logs.HOUR);
    file(watched(tenant.now() - 5));
    try (Gateway gateway = Gateway.start(POLL)) {
      String cursor = liveCursor(gateway.as(tenant), "filter", WATCHED);

      assertSends(gateway.as(tenant), cursor, List.of(file(watched(tenant.now() - 10))));
    }
  }
}
