package dev.auditgateway.auditlog;

import static dev.auditgateway.support.HostedNames.globalId;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

/** Look-ups by global id and by email. {@code GrantsPropertyIT} tests them under grants. */
class LookUpsIT {
  private static final String GLOBAL = "audit.schema.global-ids=true";
  private static final String IDS =
      "... on AuditEvent { platformId } ... on User { platformId email } ... on Dataset { platformId }";
  private static final String NODES = "query($ids: [ID!]!) { nodes(ids: $ids) { " + IDS + " } }";
  private static final String ENTITIES =
      "query($keys: [_Any!]!) { _entities(representations: $keys) { " + IDS + " } }";
  private static final String BY_EMAIL =
      "query($email: String!) { auditUserByEmail(email: $email) { platformId } }";

  @TempDir private Path folder;

  private static QueryClient withNoIndex(FakeTenant tenant) {
    return Engine.shared(GLOBAL, "audit.cache.ttl=0s").as(tenant);
  }

  private static Map<String, Object> byEmail(Object email) {
    return QueryClient.variables("__typename", "User", "email", email);
  }

  /** One platform id for each place in the list, and "null" for an empty place. */
  private static List<String> idsIn(Result result) {
    return result
        .data()
        .values()
        .iterator()
        .next()
        .valueStream()
        .map(node -> node.path("platformId").asString("null"))
        .toList();
  }

  static IntStream seeds() {
    return Seeds.upTo(6);
  }

  /** Sixty users share twenty emails. The index has none, half or all of the log. */
  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithAPlainListUnderRetentionAndErasure(int seed) {
    Random random = new Random(seed * 7919L);
    boolean hasIndex = seed % 3 > 0;
    long boundary = Logs.now() - 20 * Logs.DAY;
    List<Event> log = anyLog(seed, boundary, random);
    FakeTenant tenant = FakeUpstream.tenant(log).with(Quirk.some(random));
    IntStream.range(0, 60)
        .forEach(n -> tenant.describe("u" + n, Map.of("email", emailOf("u" + n))));
    Set<String> erased = random.ints(8, 0, 60).mapToObj(n -> "u" + n).collect(Collectors.toSet());
    if (hasIndex) {
      tenant.withClockAhead(seed % 3 == 1 ? -3 * Logs.DAY : 0);
    }
    List<Event> kept =
        Logs.newestFirst(
            log.stream().filter(event -> !hasIndex || event.second() >= boundary).toList());

    try (Engine engine =
        Engine.start(
            IndexedGateway.settings(
                tenant,
                folder,
                GLOBAL,
                "audit.index.path=" + (hasIndex ? folder : ""),
                hasIndex ? "audit.index.retention=20d" : "audit.index.warm-up=0s",
                "audit.limits.lookup-calls=1000",
                "audit.privacy.erased-users=" + String.join(",", erased)))) {
      QueryClient client = engine.anonymously();
      if (hasIndex) {
        IndexedGateway.awaitFilled(engine);
        tenant.withClockAhead(0);
        client.readClock();
      }

      checkEmails(client, kept, erased);
      checkNodes(client, log, kept, erased);
    }
    assertThat(tenant.misuses()).isZero();
  }

  /** Many events share their second, some are irregular, and none is near the boundary. */
  private static List<Event> anyLog(int seed, long boundary, Random random) {
    List<Event> log = new ArrayList<>();
    for (Event event : Logs.of(Logs.Shape.SPARSE, 320, Logs.now() - Logs.HOUR, seed)) {
      long second = event.second() / (6 * Logs.HOUR) * 6 * Logs.HOUR;
      Map<String, Object> keys = new HashMap<>(Map.of(Event.ACTOR, "u" + random.nextInt(55)));
      keys.put("user_ids", random.ints(random.nextInt(3), 0, 55).mapToObj(n -> "u" + n).toList());
      keys.put("dataset_ids", List.of("gone" + (Logs.now() - second) / Logs.DAY));
      keys.put("tenant_ids", List.of("gone" + "-".repeat(random.nextInt(4) == 0 ? 1100 : 1)));
      if (Math.abs(second - boundary) > 900) {
        log.add(Event.of(random.nextInt(), second, "update_user", keys));
      }
    }
    return Logs.outOfOrder(log, 3, random);
  }

  private static String emailOf(String user) {
    return "Person" + Integer.parseInt(user.substring(1)) % 20 + "@Synthetic.example";
  }

  private static Stream<String> usersOf(Event event) {
    return Stream.concat(event.named(Event.ACTOR).stream(), event.named("user_ids").stream());
  }

  private static void checkEmails(QueryClient client, List<Event> newestFirst, Set<String> erased) {
    List<String> emails =
        IntStream.range(0, 22).mapToObj(n -> "person" + n + "@synthetic.EXAMPLE").toList();
    List<String> expected =
        emails.stream()
            .map(
                email ->
                    newestFirst.stream()
                        .flatMap(LookUpsIT::usersOf)
                        .filter(id -> !erased.contains(id) && emailOf(id).equalsIgnoreCase(email))
                        .findFirst()
                        .orElse("null"))
            .toList();

    assertThat(
            idsIn(client.query(ENTITIES, "keys", emails.stream().map(LookUpsIT::byEmail).toList())))
        .isEqualTo(expected);
    for (int i : List.of(0, 7, 21)) {
      JsonNode data = client.query(BY_EMAIL, "email", " " + emails.get(i)).data();
      assertThat(data.at("/auditUserByEmail/platformId").asString("null"))
          .isEqualTo(expected.get(i));
    }
  }

  private static void checkNodes(
      QueryClient client, List<Event> log, List<Event> kept, Set<String> erased) {
    Map<String, String> typesById = new LinkedHashMap<>();
    log.forEach(event -> typesById.put(event.id(), "AuditEvent"));
    typesById.put(Event.at(1, log.get(log.size() - 1).second()).id(), "AuditEvent");
    IntStream.range(0, 60).forEach(n -> typesById.put("u" + n, "User"));
    IntStream.range(0, 40).forEach(n -> typesById.put("gone" + n, "Dataset"));
    Set<String> present = new HashSet<>(Event.ids(kept));
    kept.forEach(event -> usersOf(event).forEach(present::add));
    kept.forEach(event -> present.addAll(event.named("dataset_ids")));

    Result result =
        client.query(
            NODES,
            "ids",
            typesById.entrySet().stream().map(id -> globalId(id.getValue(), id.getKey())).toList());

    assertThat(idsIn(result))
        .isEqualTo(
            typesById.keySet().stream().map(id -> present.contains(id) ? id : "null").toList());
    assertThat(result.data().path("nodes"))
        .filteredOn(node -> node.has("email"))
        .isNotEmpty()
        .allMatch(
            user ->
                user.path("email").isNull() == erased.contains(user.path("platformId").asString()));
  }

  @Test
  void anEmailThatChangedSinceTheLastSyncGoesToItsOtherHolder() {
    long now = Logs.now();
    Map<String, String> shared = Map.of("email", "shared@synthetic.example");
    FakeTenant tenant =
        FakeUpstream.tenant(
                List.of(
                    Event.at(1, now - 7200).with(Event.ACTOR, "older"),
                    Event.at(2, now - 3600).with(Event.ACTOR, "newer")))
            .describe("older", shared)
            .describe("newer", shared);
    try (Engine engine = IndexedGateway.filledEngine(tenant, folder)) {
      List<Object> keys =
          List.of(byEmail("shared@synthetic.example"), byEmail("new@synthetic.example"));
      assertThat(idsIn(engine.anonymously().query(ENTITIES, "keys", keys)))
          .containsExactly("newer", "null");

      tenant.describe("newer", Map.of("email", "new@synthetic.example"));
      tenant.append(Event.at(3, now).with(Event.ACTOR, "newer"));

      assertThat(idsIn(engine.anonymously().query(ENTITIES, "keys", keys)))
          .containsExactly("older", "newer");
    }
  }

  @Test
  void aUserWithNoEmailIsNullAndCostsNoCall() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
    QueryClient client = withNoIndex(tenant);

    assertThat(idsIn(client.query(ENTITIES, "keys", List.of(byEmail(null), byEmail(" ")))))
        .containsExactly("null", "null");
    client.query(ENTITIES, "keys", List.of(byEmail(7))).assertError("BAD_USER_INPUT", "`email`");
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void aLookUpThatStopsEarlyIsAnErrorAndNeverANull() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
    List<Object> keys = List.of(byEmail("u1@test.example"), byEmail("nobody@test.example"));

    Result result = withNoIndex(tenant).query(ENTITIES, "keys", keys);

    result.assertError("LIMIT_EXCEEDED", "audit.limits.lookup-calls");
    assertThat(result.error().at("/path/1").asInt()).isEqualTo(1);
    assertThat(result.json().at("/data/_entities/0/platformId").asString()).isEqualTo("u1");
    assertThat(tenant.calls()).isEqualTo(20);

    tenant.tamper(usual -> FakeUpstream.error(403, "Forbidden"));
    List<String> ids =
        Stream.concat(
                Logs.steady(20).stream().map(event -> globalId("AuditEvent", event.id())),
                Stream.of(globalId("User", "u1")))
            .toList();
    assertThat(withNoIndex(tenant).query(NODES, "ids", ids).codes())
        .hasSize(21)
        .containsOnly("FORBIDDEN");
    withNoIndex(tenant).query(BY_EMAIL, "email", "u1@test.example").assertError("FORBIDDEN");
  }

  @Test
  void aThousandLookUpsAreOneBatch() {
    long start = Logs.now() - Logs.DAY;
    List<Event> log =
        IntStream.range(0, 1000)
            .mapToObj(n -> Event.at(n, start + n).with(Event.ACTOR, "u" + n))
            .toList();
    List<String> users = log.stream().flatMap(LookUpsIT::usersOf).toList();
    FakeTenant tenant = FakeUpstream.tenant(log);
    QueryClient client = withNoIndex(tenant);
    int walk = tenant.callsFor(() -> client.page("order", "NEWEST_FIRST", "first", 999));

    List<Object> emails = users.stream().<Object>map(id -> byEmail(id + "@test.example")).toList();
    assertThat(
            tenant.callsFor(
                () -> assertThat(idsIn(client.query(ENTITIES, "keys", emails))).isEqualTo(users)))
        .isEqualTo(walk);
    assertThat(callsForNodes(tenant, "User", users)).isLessThanOrEqualTo(walk);
    assertThat(callsForNodes(tenant, "AuditEvent", Event.ids(log))).isEqualTo(8);
  }

  @Test
  void eventsInOneCrowdedSecondShareItsPages() {
    List<Event> log = IntStream.range(0, 1000).mapToObj(n -> Event.at(n, 0x60c23eb5)).toList();

    assertThat(callsForNodes(FakeUpstream.tenant(log), "AuditEvent", Event.ids(log))).isEqualTo(8);
  }

  private static int callsForNodes(FakeTenant tenant, String type, List<String> ids) {
    List<String> globalIds = ids.stream().map(id -> globalId(type, id)).toList();
    return tenant.callsFor(
        () -> assertThat(idsIn(withNoIndex(tenant).query(NODES, "ids", globalIds))).isEqualTo(ids));
  }

  @Test
  void aRouterMaySendTenThousandRepresentations() {
    long start = Logs.now() - Logs.DAY;
    List<Event> log =
        IntStream.range(0, 10_000)
            .mapToObj(n -> Event.at(n, start + n).with(Event.ACTOR, "u" + n))
            .toList();
    List<String> users = log.stream().flatMap(LookUpsIT::usersOf).toList();
    FakeTenant tenant = FakeUpstream.tenant(log);
    try (Gateway gateway = IndexedGateway.filled(tenant, folder)) {
      Function<Stream<Object>, List<String>> resolve =
          keys -> idsIn(gateway.anonymously().query(ENTITIES, "keys", keys.toList()));
      int before = tenant.calls();

      assertThat(resolve.apply(users.stream().map(id -> Map.of("__typename", "User", "id", id))))
          .isEqualTo(users);
      assertThat(resolve.apply(users.stream().map(id -> byEmail(id + "@test.example"))))
          .isEqualTo(users);
      assertThat(
              resolve.apply(
                  log.stream()
                      .map(
                          event ->
                              Map.of(
                                  "__typename",
                                  "AuditEvent",
                                  "id",
                                  event.id(),
                                  "timestamp",
                                  event.timestamp()))))
          .isEqualTo(Event.ids(log));
      assertThat(tenant.calls() - before).as("the one call for newer accounts").isEqualTo(1);
    }
  }
}
