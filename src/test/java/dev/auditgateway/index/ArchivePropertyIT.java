package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.index.SealedHistory.Step;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GroupQuestion;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.RandomWalks;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random logs, retentions and erased users. The answers must be those of a plain list from which
 * the test has taken the expired events, whether or not the index's files have been purged. A
 * sealed index must also pass {@code verify}, whatever has happened to it.
 */
class ArchivePropertyIT {

  private static final String USERS =
      "{ auditEntities(kinds: [USER], first: 1000) { nodes { ... on User { id } } } }";

  @TempDir private Path folder;

  private final Keys keys = Keys.generate();
  private Random random;
  private List<Event> log;
  private Set<String> erased;

  /** How the index comes to be, and so whether it still has what must not be shown. */
  private enum History {
    FILLED_WITH_THE_SETTINGS,
    PURGED,
    UNWRITABLE,
    OFFLINE
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void answersAsAPlainListOfTheRetainedEventsDoes(int seed) throws IOException {
    random = new Random(seed * 104_729L);
    int days = 7 + random.nextInt(10);
    int moreDays = days + 1 + random.nextInt(10);
    log = anyLog(seed, days, moreDays);
    erased = random.ints(15, 0, 50).mapToObj(n -> "u" + n).collect(Collectors.toSet());
    Set<Quirk> quirks = new HashSet<>(Quirk.some(random));
    quirks.remove(Quirk.EXPIRING_CONTINUATIONS); // It may leave a misdated event out of place.
    FakeTenant tenant = FakeUpstream.tenant(log).with(quirks);
    History history = History.values()[seed % History.values().length];
    if (history != History.FILLED_WITH_THE_SETTINGS) {
      try (Engine engine = IndexedGateway.filledEngine(tenant, folder, keySetting(seed))) {
        if (isSealed(seed)) {
          IndexedGateway.awaitSealed(engine.anonymously(), engine.indexStatus().events());
        }
      }
    }

    try (Gateway gateway = start(seed, history, tenant, days)) {
      check(gateway, days);
    }
    if (history == History.FILLED_WITH_THE_SETTINGS || history == History.PURGED) {
      try (Gateway gateway = start(seed, history, tenant, moreDays)) {
        check(gateway, moreDays);
        assertThat(IndexedGateway.findings(gateway)).containsOnly(0);
      }
    }
    assertThat(tenant.misuses()).isZero();
    if (isSealed(seed) && history != History.FILLED_WITH_THE_SETTINGS) {
      Verification.of(folder, keys.flag()).assertPassed();
    }
  }

  /** A purge of a sealed index leaves the expired events of one day in the files. */
  private static boolean isSealed(int seed) {
    return seed / History.values().length % 3 == 1;
  }

  private String keySetting(int seed) {
    return isSealed(seed) ? keys.setting() : "audit.evidence.signing-key=";
  }

  static IntStream seedsOfHistories() {
    return Seeds.upTo(3);
  }

  /** Only every third history has a kill, since that takes a process of its own. */
  @ParameterizedTest
  @MethodSource("seedsOfHistories")
  void verifyPassesAfterAllThatMayHappenToASealedIndexInAnyOrder(int seed) throws Exception {
    random = new Random(seed * 104_729L);
    List<Step> steps = new ArrayList<>(List.of(Step.values()));
    steps.removeIf(step -> step == Step.KILL && seed % 3 != 0);
    Collections.shuffle(steps, random);

    try (SealedHistory history = new SealedHistory(folder, random)) {
      for (Step step : steps) {
        assertThatCode(() -> history.take(step))
            .as("%s of %s", step, steps)
            .doesNotThrowAnyException();
      }
    }
  }

  /**
   * About four weeks, in which each day has a user and a dataset of its own. No event is near a
   * boundary, since those move while the test runs.
   */
  private List<Event> anyLog(int seed, int... retentions) {
    long now = Logs.now();
    List<Event> events = new ArrayList<>();
    for (Event event : Logs.of(Logs.Shape.SPARSE, 350, now - Logs.HOUR, seed)) {
      long day = 100 + (now - event.second()) / Logs.DAY;
      events.add(
          random.nextInt(4) > 0
              ? event
              : event.with("user_ids", List.of("u" + day)).with("dataset_ids", List.of("d" + day)));
    }
    if (random.nextBoolean()) {
      events = new ArrayList<>(Logs.withMisdated(events, 4, random));
    }
    events.add(Event.at(1, now - 600)); // The index takes a future event once a later one settles.
    events.removeIf(
        event ->
            IntStream.of(retentions)
                .anyMatch(days -> Math.abs(now - days * Logs.DAY - event.second()) < 900));
    return events;
  }

  private Gateway start(int seed, History history, FakeTenant tenant, int days) throws IOException {
    String[] settings =
        HostedNames.forSomeSeeds(
            seed,
            keySetting(seed),
            "audit.index.retention=" + days + "d",
            "audit.privacy.erased-users=" + String.join(",", erased),
            "audit.upstream.page-size=" + List.of(8, 128).get(random.nextInt(2)),
            "logging.level.audit.index=error");
    if (history == History.UNWRITABLE) {
      Files.delete(folder.resolve("write.lock"));
      Files.createDirectory(folder.resolve("write.lock"));
      return IndexedGateway.start(tenant, folder, settings);
    }
    return history == History.OFFLINE
        ? IndexedGateway.offline(folder, settings)
        : IndexedGateway.filled(tenant, folder, settings);
  }

  private void check(Gateway gateway, int days) {
    long boundary = Logs.now() - days * Logs.DAY;
    List<Event> retained = log.stream().filter(event -> event.second() >= boundary).toList();
    Client client = gateway.anonymously();
    Supplier<Selection> anySelection = () -> Selection.any(log, erased, random);

    IndexedGateway.assertHolds(gateway, retained);
    RandomWalks walks = new RandomWalks(retained, () -> client, anySelection, random);
    walks.checkAllFourWays();
    for (int i = 0; i < 8; i++) {
      IndexPropertyIT.checkStatistics(client, retained, anySelection.get());
      GroupQuestion.any(random).check(client, retained, anySelection.get());
    }
    GroupQuestion.any(random).checkExport(client, retained, anySelection.get());
    IndexPropertyIT.checkExports(client, retained, anySelection.get());
    IndexPropertyIT.checkEvent(client, retained.get(random.nextInt(retained.size())));
    IndexPropertyIT.checkDatasets(client, retained);
    assertThat(client.query(USERS).data().findValuesAsString("id"))
        .containsExactlyInAnyOrderElementsOf(
            retained.stream()
                .flatMap(event -> Stream.of(Event.ACTOR, "user_ids").map(event::named))
                .flatMap(List::stream)
                .filter(id -> !erased.contains(id))
                .collect(Collectors.toSet()));
    assertThat(client.export("jsonl").lines())
        .flatMap(line -> line.findParents("email"))
        .isNotEmpty()
        .allMatch(
            user -> user.path("email").isNull() == erased.contains(user.path("id").asString()));
  }
}
