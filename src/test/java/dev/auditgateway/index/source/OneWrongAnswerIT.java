package dev.auditgateway.index.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.EventIndex;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Lie;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever the index stores, one wrong answer must not spoil it. No test here reconciles. */
class OneWrongAnswerIT {
  private static final String EAGER = "audit.index.sync-interval=1s";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  @TempDir private Path folder;

  private static int countByEmail(QueryClient client, String email) {
    return client
        .query(
            "query($email: String!) { auditEventStats(filter: {actorEmails: [$email]}) { count } }",
            "email",
            email)
        .data()
        .at("/auditEventStats/count")
        .asInt();
  }

  private static int countBy(String actor, List<Event> log) {
    return (int) log.stream().filter(event -> event.named(Event.ACTOR).contains(actor)).count();
  }

  private static String usernameOf(String id, Engine engine) {
    return engine
        .anonymously()
        .query("query($id: ID!) { auditUser(id: $id) { username } }", "id", id)
        .data()
        .at("/auditUser/username")
        .asString();
  }

  /**
   * The log is long enough to be cut into slices. Only a lie about an end needs every call tried.
   */
  @ParameterizedTest
  @CsvSource({
    "EMPTY_LAST_PAGE, 1",
    "LOST_CONTINUATION, 1",
    "EMPTIED_PAGE, 5",
    "DATE_A_YEAR_AHEAD, 20",
    "DATE_A_YEAR_BEHIND, 20",
    "BLANK_ROWS, 20"
  })
  void aFillIsWholeWhicheverCallLies(Lie lie, int step) {
    List<Event> log = Logs.steady(160);
    boolean hasLied = true;
    for (int call = 0; hasLied; call += call < 3 ? 1 : step) {
      FakeTenant tenant = FakeUpstream.tenant(log).lieOnce(lie, call);
      try (Engine engine =
          engines.filled(tenant, folder.resolve("lie-at-" + call), "audit.upstream.page-size=4")) {
        EventIndex index = engine.bean(EventIndex.class);
        hasLied = tenant.hasLied();
        Map<String, Object> held = QueryClient.between(0, clock.second() - 600);

        assertThat(index.status().events()).as("call %d", call).isEqualTo(log.size());
        assertThat(index.status().completeBefore().getEpochSecond())
            .isBetween(clock.second() - 150, clock.second() - 120);
        assertThat(engine.anonymously().allIds("first", 1000, "filter", held))
            .isEqualTo(Event.ids(log));
        assertThat(hasLied || call > log.size() / 4)
            .as("the fill lasted until call %d", call)
            .isTrue();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"EMPTY_LAST_PAGE", "EMPTIED_PAGE"})
  void aSyncAfterAStopIsWholeWhicheverOfItsCallsLies(Lie lie) {
    List<Event> log = Logs.steady(300);
    FakeTenant tenant = FakeUpstream.tenant(log);
    for (int call = 0; call < 6; call++) {
      tenant.withClockAhead(log.get(40 * (call + 1)).second() - clock.second());
      try (Engine engine = engines.filled(tenant.lieOnce(lie, call), folder)) {
        assertThat(tenant.hasLied()).isTrue();
        assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(log));
      }
    }
  }

  @Test
  void aDateHeaderThatIsAlwaysAheadHidesNoNewEvent() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(100)).withClockAhead(Logs.HOUR);

    try (Engine engine = engines.filled(tenant, folder)) {
      tenant.append(Event.at(1, clock.second()));

      assertThat(engine.anonymously().count()).isEqualTo(101);
    }
  }

  @Test
  void noClockMovesCompleteBeforeBackOrHidesAHeldEvent() {
    List<Event> log = Logs.steady(3_000);
    FakeTenant tenant = FakeUpstream.tenant(log);
    try (Gateway gateway = engines.filledGateway(tenant, folder, EAGER)) {
      Client client = gateway.anonymously();
      String completeBefore = IndexedGateway.status(gateway).path("completeBefore").asString();
      tenant.edit(events -> events.subList(0, 2_000).clear());

      int calls = tenant.withClockAhead(-Logs.YEAR).calls();
      IndexedGateway.soon().until(() -> tenant.calls() > calls + 10);

      assertThat(client.count()).isEqualTo(3_000);
      assertThat(client.export("csv", "order", "NEWEST_FIRST").ids())
          .isEqualTo(Event.ids(Logs.newestFirst(log)));
      assertThat(IndexedGateway.status(gateway).path("completeBefore").asString())
          .isGreaterThanOrEqualTo(completeBefore);
    }
  }

  @Test
  void aBlankRowReplacesNoName() {
    List<Event> log = new ArrayList<>(Logs.steady(600));
    FakeTenant tenant = FakeUpstream.tenant(log);
    try (Engine engine = engines.filled(tenant, folder, EAGER, "audit.index.recheck-interval=1s")) {
      QueryClient client = engine.anonymously();
      tenant.describe("u0", Map.of("username", "", "display_name", " ", "email", ""));
      tenant.describe("u1", Map.of("username", "renamed", "email", ""));
      log.add(tenant.append(Event.at(1, clock.second())));
      IndexedGateway.soon().until(() -> usernameOf("u1", engine).equals("renamed"));

      assertThat(countByEmail(client, "u0@test.example")).isEqualTo(countBy("u0", log));
      assertThat(countByEmail(client, "u1@test.example")).isEqualTo(countBy("u1", log));
      client
          .query(
              "{ auditEvents(last: 1) { nodes { actor { displayName email } } } auditEntities(search: \"name-u0\") { nodes { ... on User { id } } } }")
          .assertData(
              "{'auditEvents': {'nodes': [{'actor': {'displayName': 'Title u0', 'email': 'u0@Test.example'}}]}, 'auditEntities': {'nodes': [{'id': 'u0'}]}}");
    }
  }

  @Test
  void aNameDoesNotGoBackToWhatASlowRecheckRead() {
    Event old = Event.at(1, clock.second() - Logs.HOUR);
    FakeTenant tenant =
        FakeUpstream.tenant(List.of(old, Event.of(2, old.second() + 1, "login", Map.of())));
    engines.filled(tenant, folder).close();
    CountDownLatch renamed = new CountDownLatch(1);
    CountDownLatch checked = new CountDownLatch(1);
    AtomicInteger rechecks = new AtomicInteger();
    // Only a recheck asks for the old event with a maximum.
    tenant.tamperByRequest(
        (request, usual) ->
            request.at("/filter/timestamp").has("maximum")
                    && FakeUpstream.bodyOf(usual).contains(old.id())
                ? FakeUpstream.after(
                    rechecks.incrementAndGet() == 1 ? renamed : checked,
                    Duration.ofSeconds(30),
                    usual)
                : usual);

    try (Engine engine =
        engines.start(
            tenant,
            folder,
            EAGER,
            "audit.index.recheck-interval=1s",
            "audit.upstream.page-size=1",
            "audit.upstream.hedge-after=1m")) {
      IndexedGateway.soon().until(() -> rechecks.get() == 1);
      tenant.rename("-new");
      Event unsettled = tenant.append(Event.at(3, clock.second()));
      IndexedGateway.soon().until(() -> usernameOf("u0", engine).equals("name-u0-new"));
      tenant.edit(events -> events.remove(unsettled)); // So that no sync mends the name.
      int calls = tenant.calls();
      IndexedGateway.soon().until(() -> tenant.calls() > calls + 4);
      renamed.countDown();
      IndexedGateway.soon().until(() -> rechecks.get() == 2);

      assertThat(usernameOf("u0", engine)).isEqualTo("name-u0-new");
      checked.countDown();
    }
  }
}
