package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.poi.ss.usermodel.Row;
import org.apache.poi.ss.usermodel.Sheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AccessReviewIT {

  private static final List<String> FAILED_SIGN_INS =
      List.of("authentication_failed_password", "login_failed_ip_address");
  private static final List<String> TYPES =
      List.of("login_success", "get_dataset", "create_user", "delete_user", "update_user");

  @TempDir private Path folder;

  static IntStream seeds() {
    return Seeds.upTo(4);
  }

  private static Event at(String time, String type, String actor, String... users) {
    Map<String, Object> keys = new HashMap<>(Map.of("user_ids", List.of(users)));
    if (actor != null) {
      keys.put(Event.ACTOR, actor);
    }
    return Event.of(0, Instant.parse("2026-03-01T" + time + ":00Z").getEpochSecond(), type, keys);
  }

  @Test
  void aWorkedExample() {
    Client client =
        Gateway.uncached()
            .as(
                FakeUpstream.tenant(
                    List.of(
                        at("08:00", "create_user", "admin", "ann", "gone"),
                        at("09:00", "login_success", "ann"),
                        at("09:30", "authentication_failed_totp", null, "ann"),
                        at("10:00", "delete_user", "admin", "ann"),
                        at("11:00", "export_dataset", "ann"),
                        at("11:30", "authentication_failed_password", "ann"))));

    assertThat(
            client.exportUsers("csv").text().replace("2026-03-01T", "").replace("\"", "").lines())
        .containsExactly(
            "\uFEFFid,name,email,first_activity,last_activity,events,last_sign_in,failed_sign_ins,created_at,removed_at,events_after_removal",
            "admin,Title admin,admin@Test.example,08:00:00Z,10:00:00Z,2,,0,,,0",
            "ann,Title ann,ann@Test.example,09:00:00Z,11:30:00Z,3,09:00:00Z,2,08:00:00Z,10:00:00Z,2",
            "gone,,,,,0,,0,08:00:00Z,,0");

    Sheet sheet = client.exportUsers("xlsx").workbook().getSheet("Access review (UTC)");
    Row ann = sheet.getRow(2);
    assertThat(ann.getCell(9).getLocalDateTimeCellValue())
        .isEqualTo(LocalDateTime.parse("2026-03-01T10:00"));
    assertThat(ann.getCell(10).getNumericCellValue()).isEqualTo(2);
    assertThat(sheet.getRow(1).getCell(9).getLocalDateTimeCellValue()).isNull();
    client.exportUsers("csv", "actorIds", "ann").assertRefused(400, "BAD_USER_INPUT", "minimum");
  }

  @Test
  void aPlatformThatFailsGivesNoFile() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(400));
    tenant.tamper(usual -> tenant.calls() > 2 ? FakeUpstream.error(403, "No") : usual);

    Gateway.uncached().as(tenant).exportUsers("csv").assertRefused(403, "FORBIDDEN");
  }

  /** The process has a heap of 256 MiB, in which the groups of all the kinds do not fit at once. */
  @Test
  void fiftyThousandUsersFitThoughEveryKindOfEventNamesThemAll() throws IOException {
    List<Event> log = new ArrayList<>();
    for (String type :
        List.of("create_user", "login_success", FAILED_SIGN_INS.get(0), "delete_user")) {
      for (int first = 0; first < 50_000; first += 100) {
        List<String> users =
            IntStream.range(first, first + 100).mapToObj("gone%012d"::formatted).toList();
        long second = Logs.now() - Logs.DAY + log.size();
        log.add(Event.of(log.size(), second, type, Map.of("user_ids", users)));
      }
    }
    FakeTenant tenant = FakeUpstream.tenant(log);
    IndexedGateway.fill(tenant, folder);

    try (Gateway gateway =
        GatewayProcess.launch(IndexedGateway.settings(tenant, folder)).whenReady()) {
      assertThat(gateway.anonymously().exportUsers("csv").rows())
          .hasSize(50_000)
          .allMatch(
              row -> row.get("failed_sign_ins").equals("1") && !row.get("removed_at").isEmpty());
    }
  }

  /** With few users, the index finds the removed users' events. With many, it reads all events. */
  @ParameterizedTest
  @MethodSource("seeds")
  void theRowsAreThoseOfAPlainListWithGrantsARetentionAndAnErasureOrWithNoIndex(int seed) {
    Random random = new Random(seed);
    List<Event> log = anyLog(random, seed % 2 == 0 ? 12 : 150);
    FakeTenant tenant = FakeUpstream.tenant(log);
    List<Event> retained =
        log.stream().filter(event -> event.second() > Logs.now() - 20 * Logs.DAY).toList();
    checkRanges(Gateway.uncached().as(tenant), log, id -> true, random);

    IndexedGateway.fill(tenant, folder);
    Event unindexed = tenant.append(anyEvent(random, 12, Logs.now() - 1));
    List<Event> all = Stream.concat(retained.stream(), Stream.of(unindexed)).toList();
    try (Gateway gateway =
        IndexedGateway.start(
            tenant,
            folder,
            "logging.level.audit.index=error",
            "audit.index.retention=20d",
            "audit.privacy.erased-users=u1",
            "audit.access.tokens=auditor",
            "audit.access.grants.team.tokens=team",
            "audit.access.grants.team.project-ids=p0",
            "audit.access.grants.team.personal-data=false")) {
      checkRanges(gateway.as("auditor"), all, id -> !id.equals("u1"), random);
      checkRanges(
          gateway.as("team"),
          all.stream().filter(event -> event.named("project_ids").contains("p0")).toList(),
          id -> false,
          random);
    }
  }

  /** Many events share a second. None is within a day of the retention's boundary. */
  private static List<Event> anyLog(Random random, int users) {
    List<Event> log = new ArrayList<>();
    for (long start : List.of(Logs.now() - 25 * Logs.DAY, Logs.now() - 10 * Logs.DAY)) {
      random
          .longs(700, 0, 400)
          .sorted()
          .forEach(step -> log.add(anyEvent(random, users, start + 600 * step)));
    }
    return log;
  }

  private static Event anyEvent(Random random, int users, long second) {
    Map<String, Object> keys = new HashMap<>();
    if (random.nextInt(5) > 0) {
      keys.put(Event.ACTOR, "u" + random.nextInt(users));
    }
    // An id that is too long for the index's columns makes the event irregular.
    String stranger = random.nextInt(50) == 0 ? "gone".repeat(300) : "gone";
    keys.put(
        "user_ids",
        random
            .ints(random.nextInt(3), -1, users)
            .mapToObj(user -> user < 0 ? stranger : "u" + user)
            .toList());
    keys.put("project_ids", List.of("p" + random.nextInt(2)));
    List<String> types = random.nextInt(5) == 0 ? FAILED_SIGN_INS : TYPES;
    return Event.of(random.nextInt(), second, types.get(random.nextInt(types.size())), keys);
  }

  private static void checkRanges(
      Client client, List<Event> log, Predicate<String> isDescribed, Random random) {
    assertThat(rowsOf(client)).isEqualTo(expectedRows(log, isDescribed));
    assertThat(expectedRows(log, isDescribed)).anyMatch(row -> !row.endsWith(",0"));
    for (int i = 0; i < 3; i++) {
      Event first = log.get(random.nextInt(log.size() / 2));
      Event next = log.get(random.nextInt(log.size() / 2, log.size()));
      List<Event> inRange =
          log.stream()
              .filter(event -> event.second() >= first.second() && event.second() < next.second())
              .toList();
      assertThat(rowsOf(client, "minimum", first.timestamp(), "maximum", next.timestamp()))
          .isEqualTo(expectedRows(inRange, isDescribed));
    }
  }

  private static List<String> rowsOf(Client client, String... parameters) {
    return client.exportUsers("csv", parameters).rows().stream()
        .map(row -> String.join(",", row.values()))
        .toList();
  }

  private static List<String> expectedRows(List<Event> log, Predicate<String> isDescribed) {
    return log.stream()
        .flatMap(event -> Stream.of(Event.ACTOR, "user_ids").map(event::named))
        .flatMap(List::stream)
        .distinct()
        .sorted()
        .map(id -> expectedRow(id, log, isDescribed.test(id) && !id.startsWith("gone")))
        .toList();
  }

  private static String expectedRow(String id, List<Event> log, boolean isDescribed) {
    Predicate<Event> isBy = event -> event.named(Event.ACTOR).contains(id);
    Predicate<Event> isUpon = event -> event.named("user_ids").contains(id);
    Predicate<Event> isOfAccount = isBy.or(isUpon.and(event -> event.named(Event.ACTOR).isEmpty()));
    long created = seconds(log, isUpon, Set.of("create_user")).max().orElse(0);
    long removed = seconds(log, isUpon, Set.of("delete_user")).max().orElse(0);
    List<Long> activity = log.stream().filter(isBy).map(Event::second).sorted().toList();
    return String.join(
        ",",
        id,
        isDescribed ? "Title " + id : "",
        isDescribed ? id + "@Test.example" : "",
        activity.isEmpty() ? "" : time(activity.get(0)),
        activity.isEmpty() ? "" : time(activity.get(activity.size() - 1)),
        "" + activity.size(),
        time(seconds(log, isOfAccount, Set.of("login_success")).max().orElse(0)),
        "" + seconds(log, isOfAccount, Set.copyOf(FAILED_SIGN_INS)).count(),
        time(created),
        time(removed),
        ""
            + activity.stream()
                .filter(second -> removed > 0 && second > removed)
                .filter(second -> created <= removed || second < created)
                .count());
  }

  private static LongStream seconds(List<Event> log, Predicate<Event> test, Set<String> types) {
    return log.stream()
        .filter(test.and(event -> types.contains(event.type())))
        .mapToLong(Event::second);
  }

  private static String time(long second) {
    return second == 0 ? "" : Instant.ofEpochSecond(second).toString();
  }
}
