package dev.auditgateway.platform;

import static dev.auditgateway.support.QueryClient.between;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GroupQuestion;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Logs.Shape;
import dev.auditgateway.support.platform.Quirk;
import java.time.Duration;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

class StatisticsIT {

  private static final String EVERYTHING =
      """
      query($filter: AuditEventFilter) {
        auditEvents(filter: $filter) { totalCount }
        auditEventStats(filter: $filter) {
          count
          byEventType { key: eventType count }
          byActor { actor { key: id username } count }
          byDataset { dataset { key: id } count }
          byProject { project { key: id } count }
          bySource { source { key: id } count }
          byUser { user { key: id } count }
          overTime(interval: DAY, timeZone: "Asia/Kolkata") { start count }
        }
      }
      """;

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void agreesWithAPlainList(int seed) {
    Random random = new Random(seed * 7919L);
    List<Event> log =
        Logs.outOfOrder(
            Logs.of(Shape.of(seed), 8000, Logs.now() - random.nextInt(2) * Logs.YEAR, seed),
            60,
            random);
    FakeTenant tenant = FakeUpstream.tenant(log).with(Quirk.some(random));
    boolean filtered = random.nextBoolean();
    long from = log.get(random.nextInt(1000)).second();
    long to = log.get(7000 + random.nextInt(1000)).second();
    Map<String, Object> filter = new HashMap<>(between(from, to));
    filter.put("excludeEventTypes", List.of("login"));
    List<Event> matching =
        log.stream()
            .filter(
                event ->
                    !filtered
                        || (from <= event.second()
                            && event.second() < to
                            && !event.type().equals("login")))
            .toList();

    JsonNode data =
        Gateway.uncached().as(tenant).query(EVERYTHING, "filter", filtered ? filter : null).data();

    JsonNode stats = data.path("auditEventStats");
    assertThat(data.at("/auditEvents/totalCount").asInt())
        .isEqualTo(stats.path("count").asInt())
        .isEqualTo(matching.size());
    assertGroups(stats.path("byEventType"), matching, event -> List.of(event.type()));
    assertGroups(stats.path("byActor"), matching, event -> event.named(Event.ACTOR));
    assertGroups(stats.path("byDataset"), matching, event -> event.named("dataset_ids"));
    assertGroups(stats.path("byProject"), matching, event -> event.named("project_ids"));
    assertGroups(stats.path("bySource"), matching, event -> event.named("source_ids"));
    assertGroups(stats.path("byUser"), matching, event -> event.named("user_ids"));
    assertThat(stats.path("byActor").findValuesAsString("username"))
        .isNotEmpty()
        .isEqualTo(
            stats.path("byActor").findValuesAsString("key").stream()
                .map(id -> "name-" + id)
                .toList());
    TreeMap<Long, Long> days =
        matching.stream()
            .collect(
                Collectors.groupingBy(
                    event -> (event.second() + 19_800) / Logs.DAY,
                    TreeMap::new,
                    Collectors.counting()));
    assertThat(Result.intervalRows(stats.path("overTime")))
        .isEqualTo(
            LongStream.rangeClosed(days.firstKey(), days.lastKey())
                .mapToObj(
                    day ->
                        LocalDate.ofEpochDay(day) + "T00:00:00+05:30=" + days.getOrDefault(day, 0L))
                .toList());
    GroupQuestion.any(random).check(Gateway.uncached().as(tenant), log, Selection.any(log, random));
    assertThat(tenant.misuses()).isZero();
  }

  private static void assertGroups(
      JsonNode groups, List<Event> events, Function<Event, List<String>> keys) {
    Map<String, Long> expected =
        events.stream()
            .flatMap(event -> keys.apply(event).stream().distinct())
            .collect(Collectors.groupingBy(key -> key, Collectors.counting()));
    assertThat(
            groups
                .valueStream()
                .collect(
                    Collectors.toMap(
                        group -> group.findValue("key").asString(),
                        group -> group.path("count").asLong())))
        .isEqualTo(expected);
    assertThat(groups.valueStream().map(group -> -group.path("count").asInt()).toList()).isSorted();
  }

  @Test
  void anEmptyLogHasNoGroups() {
    Gateway.uncached()
        .as(FakeUpstream.tenant(List.of()))
        .query(EVERYTHING)
        .assertData(
            "{'auditEvents': {'totalCount': 0}, 'auditEventStats': {'count': 0, 'byEventType': [], 'byActor': [], 'byDataset': [], 'byProject': [], 'bySource': [], 'byUser': [],  'overTime': []}}");
  }

  @Test
  void onePassOfAtMostEightCallsAtOnceFeedsEveryField() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(128 * 100)).slow(Duration.ofMillis(25));

    assertThat(
            Gateway.uncached()
                .as(tenant)
                .query(EVERYTHING)
                .data()
                .at("/auditEventStats/count")
                .asInt())
        .isEqualTo(128 * 100);
    assertThat(tenant.calls()).isBetween(100, 130);
    assertThat(tenant.mostInFlight()).isBetween(6, 8);
  }

  @ParameterizedTest
  @CsvSource({
    "audit.limits.operation-calls=12, 0, LIMIT_EXCEEDED",
    "audit.limits.timeout=3s, 400, TIMEOUT"
  })
  void aCountThatIsTooMuchIsNullBesideItsPage(String setting, int latency, String code) {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(20_000)).slow(Duration.ofMillis(latency));

    Result result =
        Gateway.shared(setting)
            .as(tenant)
            .query("{ auditEvents(first: 200) { totalCount nodes { id } } }");

    result.assertError(code, "Narrow the time range");
    assertThat(result.json().at("/data/auditEvents/totalCount").isNull()).isTrue();
    assertThat(result.json().at("/data/auditEvents/nodes")).hasSize(200);
  }

  @ParameterizedTest
  @CsvSource({
    "byEventType, eventType",
    "byActor, actor { username }",
    "byDataset, dataset { name }",
    "byProject, project { name }",
    "bySource, source { name }",
    "byUser, user { username }"
  })
  void firstKeepsTheLargestGroups(String field, String key) {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(120));
    Client client = Gateway.uncached().as(tenant);
    String groups =
        "query($first: Int) { auditEventStats { all: %1$s { %2$s count } some: %1$s(first: $first) { %2$s count } } }"
            .formatted(field, key);

    client.query(groups, "first", -1).assertError("BAD_USER_INPUT", "`first`");
    assertThat(tenant.calls()).isZero();
    for (int first : List.of(0, 3, Integer.MAX_VALUE)) {
      JsonNode statistics = client.query(groups, "first", first).data().path("auditEventStats");
      assertThat(statistics.path("all")).hasSizeGreaterThan(3);
      assertThat(statistics.path("some"))
          .containsExactlyElementsOf(statistics.path("all").valueStream().limit(first).toList());
    }
  }
}
