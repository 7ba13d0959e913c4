package dev.auditgateway;

import static dev.auditgateway.support.Client.between;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Event;
import dev.auditgateway.support.FakeTenant;
import dev.auditgateway.support.FakeUpstream;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Logs;
import dev.auditgateway.support.Logs.Shape;
import dev.auditgateway.support.Quirk;
import dev.auditgateway.support.Result;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

class StatisticsTest {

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
          overTime(interval: DAY, timeZone: "Asia/Kolkata") { start count }
        }
      }
      """;

  static IntStream seeds() {
    return PagingPropertyTest.seeds();
  }

  @ParameterizedTest
  @MethodSource("seeds")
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
    assertThat(stats.path("byActor").findValuesAsString("username"))
        .allMatch(name -> name.startsWith("name-u"));
    TreeMap<Long, Long> days =
        matching.stream()
            .collect(
                Collectors.groupingBy(
                    event -> (event.second() + 19_800) / Logs.DAY,
                    TreeMap::new,
                    Collectors.counting()));
    assertThat(rows(stats.path("overTime")))
        .isEqualTo(
            LongStream.rangeClosed(days.firstKey(), days.lastKey())
                .mapToObj(
                    day ->
                        LocalDate.ofEpochDay(day) + "T00:00:00+05:30=" + days.getOrDefault(day, 0L))
                .toList());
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

  private static List<String> rows(JsonNode intervals) {
    return intervals
        .valueStream()
        .map(row -> row.path("start").asString() + "=" + row.path("count"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          HOUR  | Europe/London       | 2025-10-26T00:10:00Z 2025-10-26T02:10:00Z | 2025-10-26T01:00:00+01:00=1 2025-10-26T01:00:00Z=0 2025-10-26T02:00:00Z=1
          HOUR  | Europe/London       | 2025-03-30T00:59:59Z 2025-03-30T01:00:00Z | 2025-03-30T00:00:00Z=1 2025-03-30T02:00:00+01:00=1
          HOUR  | Asia/Kathmandu      | 2025-01-01T00:14:59Z 2025-01-01T00:15:00Z | 2025-01-01T05:00:00+05:45=1 2025-01-01T06:00:00+05:45=1
          HOUR  | Australia/Lord_Howe | 2025-10-04T15:00:00Z 2025-10-04T16:00:00Z | 2025-10-05T01:00:00+10:30=1 2025-10-05T02:30:00+11:00=0 2025-10-05T03:00:00+11:00=1
          DAY   | America/New_York    | 2025-11-02T04:00:00Z 2025-11-03T04:59:59Z 2025-11-03T05:00:00Z | 2025-11-02T00:00:00-04:00=2 2025-11-03T00:00:00-05:00=1
          DAY   | America/Sao_Paulo   | 2018-11-03T12:00:00Z 2018-11-05T12:00:00Z | 2018-11-03T00:00:00-03:00=1 2018-11-04T01:00:00-02:00=0 2018-11-05T00:00:00-02:00=1
          WEEK  | UTC                 | 2025-12-28T23:59:59Z 2026-01-05T00:00:00Z | 2025-12-22T00:00:00Z=1 2025-12-29T00:00:00Z=0 2026-01-05T00:00:00Z=1
          MONTH | Europe/Berlin       | 2024-01-31T23:00:00Z 2024-03-31T22:00:00Z | 2024-02-01T00:00:00+01:00=1 2024-03-01T00:00:00+01:00=0 2024-04-01T00:00:00+02:00=1
          """)
  void followsTheCalendar(String interval, String zone, String timestamps, String expected) {
    List<Event> log =
        Arrays.stream(timestamps.split(" "))
            .map(text -> Event.at(1, Instant.parse(text).getEpochSecond()))
            .toList();

    Result result =
        Gateway.uncached()
            .as(FakeUpstream.tenant(log))
            .query(
                "query($by: AuditInterval!, $in: String) { auditEventStats { ...Times } } fragment Times on AuditEventStats { overTime(interval: $by, timeZone: $in) { start count } other: overTime(interval: MONTH) { count } }",
                "by",
                interval,
                "in",
                zone);

    assertThat(String.join(" ", rows(result.data().at("/auditEventStats/overTime"))))
        .isEqualTo(expected);
  }

  @Test
  void anEmptyLogHasNoGroups() {
    Gateway.uncached()
        .as(FakeUpstream.tenant(List.of()))
        .query(EVERYTHING)
        .assertData(
            "{'auditEvents': {'totalCount': 0}, 'auditEventStats': {'count': 0, 'byEventType': [], 'byActor': [], 'byDataset': [], 'byProject': [], 'overTime': []}}");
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

  @Test
  void anUnknownZoneIsRefusedBeforeThePass() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));

    Gateway.uncached()
        .as(tenant)
        .query(
            "{ auditEventStats { overTime(interval: DAY, timeZone: \"Mars/Olympus\") { count } } }")
        .assertError("BAD_USER_INPUT", "Mars/Olympus", "IANA");
    assertThat(tenant.calls()).isZero();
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
}
