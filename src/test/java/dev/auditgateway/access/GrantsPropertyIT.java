package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GroupQuestion;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.RandomWalks;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/**
 * The rule itself, for random logs, grants and questions: a caller gets what an auditor gets from a
 * log that has everything else taken out. That auditor asks another gateway, which has no grants.
 */
class GrantsPropertyIT {

  private static final String[] SETTINGS = {
    "audit.cache.ttl=0s", "audit.limits.lookup-calls=1000", "audit.live.poll-interval=30ms"
  };
  private static final Selection UNFILTERED = new Selection(Map.of(), event -> true);

  @TempDir private Path folder;
  private Random random;
  private ProjectLog log;
  private FakeTenant tenant;
  private String[] sharedSettings;

  private enum Index {
    NONE,
    PART,
    WHOLE
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#fewer")
  void aCallerGetsWhatAnAuditorGetsFromALogWithTheRestTakenOut(int seed) {
    random = new Random(seed * 15_485_863L);
    log = new ProjectLog(seed, random);
    Set<Quirk> quirks = new HashSet<>(Quirk.some(random));
    quirks.remove(Quirk.BLEMISHES); // Some add to an event's details.
    tenant = log.tenant().with(quirks);
    Index index = Index.values()[seed % Index.values().length];
    sharedSettings = HostedNames.forSomeSeeds(seed, SETTINGS);
    List<String> settings = new ArrayList<>(List.of(sharedSettings));
    Map<String, ProjectLog.Access> callers =
        Map.of(
            "one",
            anyGrants("one", 1, settings),
            "several",
            anyGrants("several", 2 + random.nextInt(2), settings));

    try (Gateway gateway = start(index, settings)) {
      if (index != Index.PART) {
        // This fills the gateway's caches, which the moves must then outdate.
        lookUps(pair(gateway, "several", callers.get("several"))).checkPickers();
        moveDatasets(gateway, index);
      }
      for (String token : List.of("one", "several")) {
        GrantedCaller pair = pair(gateway, token, callers.get(token));
        checkEvents(pair);
        checkGroups(pair);
        lookUps(pair).checkPickers();
        lookUps(pair).checkLookUps();
        checkCursorsOf(gateway.as("auditor"), pair);
        checkIndex(gateway.as("auditor"), pair, index);
        checkSubscription(pair);
      }
    }
    assertThat(tenant.misuses()).isZero();
  }

  private ProjectLog.Access anyGrants(String token, int count, List<String> settings) {
    Set<String> projects = new HashSet<>();
    boolean personalData = true;
    for (int i = 0; i < count; i++) {
      List<String> ids =
          random.nextInt(8) == 0
              ? List.of("*")
              : random
                  .ints(1 + random.nextInt(2), 0, 8)
                  .mapToObj(ProjectLog.PROJECTS::get)
                  .toList();
      boolean allowsPersonalData = random.nextInt(2 + count) > 0;
      String grant = "audit.access.grants." + token + "-" + i;
      Collections.addAll(
          settings,
          grant + ".tokens=" + token,
          grant + ".project-ids=" + String.join(",", ids),
          grant + ".personal-data=" + allowsPersonalData);
      projects.addAll(ids);
      personalData &= allowsPersonalData;
    }
    return new ProjectLog.Access(projects.contains("*") ? null : projects, personalData);
  }

  /** An index is filled while the platform's clock is put back to the middle of the log. */
  private Gateway start(Index index, List<String> settings) {
    Collections.addAll(
        settings,
        "audit.access.tokens=auditor",
        "logging.level.audit.settings=error",
        "audit.upstream.page-size=" + List.of(16, 128).get(random.nextInt(2)),
        "audit.index.path=" + (index == Index.NONE ? "" : folder),
        "audit.index.sync-interval=" + (index == Index.WHOLE ? "100ms" : "1h"));
    if (index != Index.NONE) {
      long middle =
          log.events()
              .get(log.events().size() / 4 + random.nextInt(log.events().size() / 2))
              .second();
      tenant.withClockAhead(middle + 120 - Logs.now());
    }
    Gateway gateway = IndexedGateway.start(tenant, folder, settings.toArray(String[]::new));
    if (index != Index.NONE) {
      IndexedGateway.soon()
          .until(() -> indexStatus(gateway.as("auditor")).path("completeBefore").isString());
    }
    if (index == Index.PART) {
      tenant.withClockAhead(0);
      gateway.as("auditor").readClock();
    }
    return gateway;
  }

  private void moveDatasets(Gateway gateway, Index index) {
    for (int i = 0; i < 3; i++) {
      log.moveADataset(tenant, Logs.now() - Logs.HOUR + i);
    }
    tenant.withClockAhead(0);
    if (index == Index.WHOLE) {
      IndexedGateway.soon()
          .until(
              () ->
                  indexStatus(gateway.as("auditor")).path("events").asInt() == log.events().size());
    }
  }

  private static JsonNode indexStatus(Client client) {
    return client.query("{ auditIndex { events completeBefore } }").data().path("auditIndex");
  }

  private GrantedCaller pair(Gateway gateway, String token, ProjectLog.Access access) {
    FakeTenant reduced = log.tenantWithOnly(access);
    return new GrantedCaller(
        access, gateway.as(token), reduced, Gateway.shared(sharedSettings).as(reduced));
  }

  private GrantedLookUps lookUps(GrantedCaller pair) {
    boolean hasNodes = List.of(sharedSettings).containsAll(HostedNames.SETTINGS);
    return new GrantedLookUps(pair, log, hasNodes, random);
  }

  private void checkEvents(GrantedCaller pair) {
    for (int i = 0; i < 5; i++) {
      Selection selection = i == 0 ? UNFILTERED : anySelection();
      String order = any(List.of("OLDEST_FIRST", "NEWEST_FIRST"));
      pair.compare(Questions.EVENTS, "filter", selection.filter(), "order", order);
      pair.compare(Questions.STATISTICS, "filter", selection.filter());

      String format = any(List.of("csv", "jsonl"));
      String[] parameters = selection.parametersAfter("order", order);
      assertThat(withoutCursors(pair.caller().export(format, parameters)))
          .as("%s, %s", pair.access(), selection.filter())
          .isEqualTo(withoutCursors(pair.oracle().export(format, parameters)));
    }
    List<Event> left = log.leftOf(log.events(), pair.access());
    new RandomWalks(left, pair::caller, () -> UNFILTERED, random).checkAllFourWays();
    List<Event> settled = left.stream().filter(event -> event.second() < Logs.now() - 600).toList();
    assertThat(pair.caller().allIds("first", 40, "settledOnly", true))
        .isEqualTo(Event.ids(settled));
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      // With the whole log, as for an auditor, a last continuation may promise an empty page.
      int size =
          Math.max(0, left.size() - (pair.access().projects() == null ? 1 : random.nextInt(2)));
      assertThat(pair.caller().page("order", order, "first", size).hasNext())
          .as("%s, %s, %d", pair.access(), order, size)
          .isEqualTo(size < left.size());
    }
  }

  private void checkGroups(GrantedCaller pair) {
    // The index finds a few entities' events by a filter, and many entities' by reading them all.
    for (int datasets : List.of(10, 40)) {
      List<Map<String, String>> keys =
          IntStream.range(0, datasets)
              .mapToObj(n -> Map.of("__typename", "Dataset", "id", "d" + n))
              .toList();
      // What the caller may not see must not show through the events that `noneOf` leaves.
      Map<String, Object> nested = new HashMap<>(anySelection().filter());
      nested.keySet().removeAll(List.of("anyOf", "noneOf"));
      Map<String, Object> filter = Map.of(any(List.of("anyOf", "noneOf")), nested);
      pair.compare(Questions.groups(GroupQuestion.any(random)), "filter", filter, "keys", keys);
    }
    List<Event> left = log.leftOf(log.events(), pair.access());
    GroupQuestion.any(random).check(pair.caller(), left, UNFILTERED);
    String[] parameters = anySelection().parametersAfter("by", "ACTOR,DATASET");
    assertThat(pair.caller().exportGroups("csv", parameters).rows())
        .isEqualTo(pair.oracle().exportGroups("csv", parameters).rows());
  }

  /** A cursor ends each line, and depends on how the page was found. */
  private static String withoutCursors(Download export) {
    assertThat(export.status()).isEqualTo(200);
    return export.text().replaceAll("(?m)[,\"][\\w-]{30,}+(\"})?$", "");
  }

  /** It is drawn from the whole log, so it often has a hidden id or name. */
  private Selection anySelection() {
    List<String> searches =
        List.of(
            "remark",
            "name-" + GrantedLookUps.anyId(random),
            GrantedLookUps.anyId(random),
            "Title visitor",
            "@test.example",
            any(log.events()).id());
    return random.nextBoolean()
        ? Selection.any(log.events(), random)
        : new Selection(Map.of("search", any(searches)), event -> true);
  }

  /** Most are at a hidden event. Each keeps its place, and shows nothing more. */
  private void checkCursorsOf(Client auditor, GrantedCaller pair) {
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      List<Event> all =
          order.equals("OLDEST_FIRST") ? log.events() : Logs.newestFirst(log.events());
      List<String> cursors = auditor.page("order", order, "first", 1000).cursors();
      int from = random.nextInt(all.size() - 1);
      int until = from + 1 + random.nextInt(all.size() - from - 1);
      RandomWalks walks = new RandomWalks(all, pair::caller, random);

      assertThat(walks.walk(order, false, Map.of(), cursors.get(from), cursors.get(until)))
          .as("%s, %s, %d to %d", pair.access(), order, from, until)
          .isEqualTo(Event.ids(log.leftOf(all.subList(from + 1, until), pair.access())));
      if (order.equals("OLDEST_FIRST")) {
        try (Subscriber resumed =
            pair.caller()
                .subscribe(
                    Subscriber.Transport.SSE, Subscriber.FOLLOW, "after", cursors.get(until))) {
          resumed.awaitIds(
              Event.ids(log.leftOf(all.subList(until + 1, all.size()), pair.access())));
        }
      }
    }
  }

  /** The index's own size and the warnings go by the events that it holds. */
  private void checkIndex(Client auditor, GrantedCaller pair, Index index) {
    if (index == Index.NONE) {
      return;
    }
    List<Event> held =
        log.leftOf(
            log.events().subList(0, indexStatus(auditor).path("events").asInt()), pair.access());
    assertThat(indexStatus(pair.caller()).path("events").asInt()).isEqualTo(held.size());

    List<String> types = IntStream.range(0, 8).mapToObj(n -> "rare_" + n).toList();
    Set<String> known = held.stream().map(Event::type).collect(Collectors.toSet());
    JsonNode warnings =
        pair.caller()
            .tryPage("filter", Map.of("eventTypes", types))
            .json()
            .at("/extensions/warnings");
    assertThat(warnings.findValuesAsString("eventType"))
        .isEqualTo(types.stream().filter(type -> !known.contains(type)).toList());
    assertThat(warnings.findValuesAsString("suggestion"))
        .noneMatch(type -> type.startsWith("rare_") && !known.contains(type));
  }

  /** It catches up through the whole log, and then gets new events from the shared poll. */
  private void checkSubscription(GrantedCaller pair) {
    Map<String, Object> filter =
        new HashMap<>(random.nextBoolean() ? Map.of() : anySelection().filter());
    filter.put("timestamp", Map.of("minimum", log.events().get(0).timestamp()));
    Subscriber.Transport transport = any(List.of(Subscriber.Transport.values()));
    try (Subscriber caller =
            pair.caller()
                .subscribe(transport, Questions.withFragments(Questions.FOLLOW), "filter", filter);
        Subscriber oracle =
            pair.oracle()
                .subscribe(
                    transport, Questions.withFragments(Questions.FOLLOW), "filter", filter)) {
      for (int round = 0; round < 2; round++) {
        List<String> expected = pair.oracle().allIds("first", 1000, "filter", filter);
        oracle.awaitIds(expected);
        caller.awaitIds(expected);
        assertThat(caller.results().stream().map(Result::data))
            .isEqualTo(oracle.results().stream().map(Result::data).toList());
        if (round == 0) {
          addNewEvents(pair);
        }
      }
    }
  }

  private void addNewEvents(GrantedCaller pair) {
    for (int i = 0; i < 25; i++) {
      Event old = any(log.events());
      Event event = tenant.append(Event.of(random.nextInt(), Logs.now(), old.type(), old.keys()));
      log.events().add(event);
      log.leftOf(List.of(event), pair.access()).forEach(pair.reduced()::append);
    }
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
