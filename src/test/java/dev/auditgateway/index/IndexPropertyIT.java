package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GroupQuestion;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.RandomWalks;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Lie;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import dev.auditgateway.support.platform.Misbehaviour;
import dev.auditgateway.support.platform.Quirk;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/**
 * Random logs and requests, with an index of none, part or all of the log, against a plain list.
 */
class IndexPropertyIT {
  private static final String STATISTICS =
      """
      query($filter: AuditEventFilter) {
        auditEvents(filter: $filter) { totalCount }
        auditEventStats(filter: $filter) { byDataset { dataset { id name } count } overTime(interval: MONTH) { start count } }
      }
      """;

  @TempDir private Path folder;

  @AfterAll
  static void putTheClockBack() {
    Gateway.uncached().resetPlatformClock();
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void answersAsAPlainListDoesAndSharesCursorsWithAPlainGateway(int seed) {
    Random random = new Random(seed * 7919L);
    boolean misbehaves = seed % 2 == 1;
    MisbehavingPlatform platform =
        misbehaves
            ? MisbehavingPlatform.of(seed / 2, 100 + random.nextInt(500), true, random)
            : onlyQuirky(seed / 2, random);
    List<Event> log = platform.events();
    FakeTenant tenant = platform.tenant();

    try (Gateway indexed = indexedUntil(anySecond(seed, platform, random), tenant, seed, random)) {
      // With no continuation, a plain gateway cannot see an event that is dated far back.
      boolean isMisdated =
          misbehaves && Misbehaviour.of(seed / 2).contains(Misbehaviour.MISDATED_EVENTS);
      Supplier<QueryClient> anyReplica =
          () ->
              isMisdated || random.nextInt(3) > 0
                  ? indexed.anonymously()
                  : Gateway.uncached().as(tenant);
      RandomWalks walks = new RandomWalks(log, anyReplica, random);
      walks.checkAllFourWays();
      if (!misbehaves) {
        walks.checkBetweenAnyCursors();
      }
      for (int i = 0; i < 4; i++) {
        checkStatistics(indexed.anonymously(), log, Selection.any(log, random));
        GroupQuestion.any(random).check(indexed.anonymously(), log, Selection.any(log, random));
        checkEvent(indexed.anonymously(), log.get(random.nextInt(log.size())));
      }
      for (Client client : List.of(indexed.anonymously(), Gateway.uncached().as(tenant))) {
        checkExports(client, log, Selection.any(log, random));
        GroupQuestion.any(random).checkExport(client, log, Selection.any(log, random));
        checkDatasets(client, log);
      }
    }
    assertThat(tenant.misuses()).isZero();
  }

  private static MisbehavingPlatform onlyQuirky(int seed, Random random) {
    long idle = List.of(0L, Logs.HOUR, Logs.YEAR).get(random.nextInt(3));
    List<Event> events =
        Logs.of(Logs.Shape.of(seed), 50 + random.nextInt(600), Logs.now() - idle, seed);
    events = Logs.withCrowdedSecond(events, random.nextInt(2) * random.nextInt(300));
    events = Logs.outOfOrder(events, List.of(0, 3, 60).get(random.nextInt(3)), random);
    return new MisbehavingPlatform(FakeUpstream.tenant(events).with(Quirk.some(random)), events);
  }

  /** Before the log, within it, or after it. */
  private static long anySecond(int seed, MisbehavingPlatform platform, Random random) {
    long[] seconds = platform.events().stream().mapToLong(Event::second).sorted().toArray();
    return switch (seed % 5) {
      case 0 -> seconds[8] - Logs.YEAR;
      case 1, 2, 3 -> seconds[8 + random.nextInt(seconds.length - 16)];
      default -> platform.tenant().now();
    };
  }

  /** It fills while the platform's clock is put back and it lies once, and never syncs again. */
  private Gateway indexedUntil(long second, FakeTenant tenant, int seed, Random random) {
    long ahead = tenant.now() - Logs.now();
    tenant.withClockAhead(Math.min(ahead, second + 120 - Logs.now()));
    tenant.lieOnce(Lie.any(random), random.nextInt(4));
    Gateway gateway =
        IndexedGateway.start(
            tenant,
            folder,
            HostedNames.forSomeSeeds(
                seed,
                "audit.upstream.page-size=" + List.of(8, 128).get(random.nextInt(2)),
                "audit.limits.page-calls=" + List.of(2, 100).get(random.nextInt(2))));
    IndexedGateway.soon()
        .until(() -> !IndexedGateway.status(gateway).path("completeBefore").isNull());
    tenant.withClockAhead(ahead);
    Gateway.uncached().as(tenant).readClock();
    return gateway;
  }

  static void checkStatistics(Client client, List<Event> log, Selection selection) {
    List<Event> matching = log.stream().filter(selection.test()).toList();
    JsonNode data = client.query(STATISTICS, "filter", selection.filter()).data();

    assertThat(data.at("/auditEvents/totalCount").asInt())
        .as("%s", selection.filter())
        .isEqualTo(matching.size());
    assertThat(counts(data.at("/auditEventStats/byDataset"), "/dataset/name"))
        .isEqualTo(
            tally(
                matching.stream()
                    .flatMap(
                        event ->
                            event.named("dataset_ids").stream()
                                .distinct()
                                .map(id -> "name-" + id))));
    assertThat(counts(data.at("/auditEventStats/overTime"), "/start"))
        .isEqualTo(
            tally(
                matching.stream()
                    .map(event -> event.timestamp().substring(0, 7) + "-01T00:00:00Z")));
  }

  static void checkExports(Client client, List<Event> log, Selection selection) {
    List<Event> matching = log.stream().filter(selection.test()).toList();
    assertThat(client.export("csv", selection.parametersAfter()).ids())
        .as("%s", selection.filter())
        .isEqualTo(Event.ids(matching));
    assertThat(client.export("jsonl", selection.parametersAfter("order", "NEWEST_FIRST")).lines())
        .allSatisfy(
            line ->
                assertThat(line.path("datasets"))
                    .allMatch(dataset -> dataset.at("/project/name").isString()))
        .map(line -> line.path("id").asString())
        .isEqualTo(Event.ids(Logs.newestFirst(matching)));
  }

  /** A stream's row brings that of the dataset d0. */
  static void checkDatasets(Client client, List<Event> log) {
    assertThat(
            client
                .query("{ auditEntities(kinds: [DATASET]) { nodes { ... on Dataset { id } } } }")
                .data()
                .findValuesAsString("id"))
        .isEqualTo(
            log.stream()
                .flatMap(
                    event ->
                        Stream.concat(
                            event.named("dataset_ids").stream(),
                            event.named("trigger_ids").stream().map(stream -> "d0")))
                .distinct()
                .sorted()
                .toList());
  }

  private static Map<String, Long> counts(JsonNode rows, String key) {
    return rows.valueStream()
        .filter(row -> row.path("count").asInt() > 0)
        .collect(
            Collectors.toMap(row -> row.at(key).asString(), row -> row.path("count").asLong()));
  }

  private static Map<String, Long> tally(Stream<String> keys) {
    return keys.collect(Collectors.groupingBy(key -> key, Collectors.counting()));
  }

  static void checkEvent(Client client, Event event) {
    client
        .query(
            "query($id: ID!, $at: DateTime) { auditEvent(id: $id, timestamp: $at) { id timestamp } }",
            "id",
            event.id(),
            "at",
            event.timestamp())
        .assertData(
            "{'auditEvent': {'id': '%s', 'timestamp': '%s'}}"
                .formatted(event.id(), event.timestamp()));
  }
}
