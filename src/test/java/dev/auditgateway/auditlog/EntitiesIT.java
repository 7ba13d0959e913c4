package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

class EntitiesIT {

  private static final String LIST =
      """
      query($kinds: [AuditEntityKind!], $search: String, $first: Int, $after: String) {
        auditEntities(kinds: $kinds, search: $search, first: $first, after: $after) {
          totalCount pageInfo { hasNextPage hasPreviousPage endCursor }
          edges { cursor node { ... on User { id } ... on Dataset { id } ... on Project { id } ... on Source { id } ... on Stream { id } ... on Tenant { id } } }
        }
      }""";
  private static final List<Event> SMALL_LOG =
      List.of(
          Event.of(
              1,
              Logs.now() - Logs.DAY,
              "a",
              Map.of(
                  "user_ids",
                  List.of("u3", "u1", "gone1", "u2", "u4"),
                  "trigger_ids",
                  List.of("g1"))),
          Event.of(
              2,
              Logs.now() - Logs.HOUR,
              "b",
              Map.of("dataset_ids", List.of("u1"), "source_ids", List.of("s1"))));
  private static final FakeTenant SMALL = described();

  /** The platform may give a user and a dataset the same id. */
  private static final List<String> ALL =
      List.of("u2", "u3", "u4", "u1", "d0", "u1", "p0", "s1", "g1", "t0");

  @TempDir private static Path folder;
  private static Gateway indexed;

  private static FakeTenant described() {
    return FakeUpstream.tenant(SMALL_LOG)
        .describe("u1", Map.of("display_name", "Zoë Léaver"))
        .describe("u2", Map.of("display_name", "", "username", "alpha"))
        .describe("u3", Map.of("display_name", "beta"))
        .describe("u4", Map.of("display_name", "Beta"));
  }

  @BeforeAll
  static void fill() {
    indexed = IndexedGateway.filled(SMALL, folder);
  }

  @AfterAll
  static void stop() {
    indexed.close();
  }

  static Stream<Named<Client>> bothWays() {
    return Stream.of(
        Named.of("plain", Gateway.uncached().as(SMALL)),
        Named.of("indexed", indexed.anonymously()));
  }

  private static JsonNode list(Client client, Object... arguments) {
    return client.query(LIST, arguments).data().path("auditEntities");
  }

  private static List<String> ids(Client client, Object... arguments) {
    return list(client, arguments).findValuesAsString("id");
  }

  @ParameterizedTest
  @MethodSource("bothWays")
  void listsByKindThenNameThenIdInPagesOfAnySize(Client client) {
    for (int size : List.of(1, 3, 10, 1000)) {
      String after = "";
      for (int start = 0; start < ALL.size(); start += size) {
        JsonNode page = list(client, "first", size, "after", after);
        int end = Math.min(ALL.size(), start + size);

        assertThat(page.findValuesAsString("id")).isEqualTo(ALL.subList(start, end));
        assertThat(page.path("totalCount").asInt()).isEqualTo(ALL.size());
        assertThat(page.at("/pageInfo/hasPreviousPage").asBoolean()).isEqualTo(start > 0);
        assertThat(page.at("/pageInfo/hasNextPage").asBoolean()).isEqualTo(end < ALL.size());
        after = page.at("/pageInfo/endCursor").asString();
      }
      assertThat(list(client, "after", after).at("/pageInfo/endCursor").asString())
          .isEqualTo(after);
    }
    assertThat(list(client, "first", 0).at("/pageInfo/hasNextPage").asBoolean()).isTrue();
  }

  @ParameterizedTest
  @MethodSource("bothWays")
  void narrowsByKindAndByItsOwnNamesAndId(Client client) {
    assertThat(ids(client, "kinds", List.of("TENANT", "DATASET")))
        .containsExactly("d0", "u1", "t0");
    assertThat(ids(client, "kinds", List.of())).isEmpty();
    assertThat(ids(client, "search", "leaver ZOE")).containsExactly("u1");
    assertThat(ids(client, "search", "U1")).containsExactly("u1", "u1");
    assertThat(ids(client, "search", "@test.example", "first", 2)).containsExactly("u2", "u3");
    assertThat(ids(client, "search", "name-p0")).containsExactly("p0");
    assertThat(ids(client, "search", "gone1")).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("bothWays")
  void looksUpEachKindAndWhatItBelongsTo(Client client) {
    client
        .query(
            """
        { auditUser(id: "u1") { displayName tenant { name } } auditDataset(id: "u1") { project { tenant { name } } }
          auditProject(id: "p0") { name } auditSource(id: "s1") { title auditEvents { totalCount } }
          undescribed: auditUser(id: "gone1") { id } otherKind: auditProject(id: "s1") { id } }""")
        .assertData(
            """
            {'auditUser': {'displayName': 'Zoë Léaver', 'tenant': {'name': 'name-t0'}}, 'auditDataset': {'project': {'tenant': {'name': 'name-t0'}}},
             'auditProject': {'name': 'name-p0'}, 'auditSource': {'title': 'Title s1', 'auditEvents': {'totalCount': 1}},
             'undescribed': null, 'otherKind': null}""");
    client
        .query(
            "{ auditEntities(kinds: [STREAM]) { nodes { __typename ... on Stream { dataset { project { name } } } } } }")
        .assertData(
            "{'auditEntities': {'nodes': [{'__typename': 'Stream', 'dataset': {'project': {'name': 'name-p0'}}}]}}");
  }

  @Test
  void aCursorKeepsItsFormatAndNothingElsePassesForOne() {
    Client client = Gateway.uncached().as(SMALL);
    String version1 = "4QAEVVNFUgAEYmV0YQACdTNe9yVY";

    assertThat(list(client, "first", 2).at("/pageInfo/endCursor").asString()).isEqualTo(version1);
    assertThat(ids(client, "after", " " + version1, "first", 1)).containsExactly("u4");
    for (String other :
        List.of(
            client.page().end(),
            version1.replace("YmV0", "YmVA"),
            version1.substring(0, 12),
            "%")) {
      client.query(LIST, "after", other).assertError("BAD_USER_INPUT", "`after`", "auditEntities");
    }
    client.tryPage("after", version1).assertError("BAD_USER_INPUT", "`after`");
    client.query(LIST, "first", 1001).assertError("BAD_USER_INPUT", "`first`", "1000");
  }

  private static List<Event> withALeaverFirst(int size) {
    List<Event> log = new ArrayList<>(Logs.steady(size));
    log.add(0, Event.of(1, log.get(0).second(), "login", Map.of(Event.ACTOR, "leaver")));
    return log;
  }

  @Test
  void manyInOneQueryShareOneReadHoweverFarBackItGoes() {
    FakeTenant tenant = FakeUpstream.tenant(withALeaverFirst(3000));
    Client client = Gateway.uncached().as(tenant);
    String lookUps =
        "leaver: auditUser(id: \"leaver\") { username } auditDataset(id: \"none\") { id } auditSource(id: \"s1\") { id }";
    String lists =
        "a: auditEntities(search: \"leaver\") { totalCount } b: auditEntities(kinds: [SOURCE]) { totalCount }";
    String found =
        "'leaver': {'username': 'name-leaver'}, 'auditDataset': null, 'auditSource': {'id': 's1'}";

    assertThat(
            tenant.callsFor(() -> client.query("{" + lookUps + "}").assertData("{" + found + "}")))
        .isEqualTo(
            tenant.callsFor(() -> client.query("{ auditUser(id: \"none\") { id } }").data()));
    assertThat(
            tenant.callsFor(
                () ->
                    client
                        .query("{" + lookUps + lists + "}")
                        .assertData(
                            "{" + found + ", 'a': {'totalCount': 1}, 'b': {'totalCount': 8}}")))
        .isEqualTo(tenant.callsFor(client::count));
  }

  @Test
  void whatIsTooFarBackIsAnErrorThatNamesTheIndex() {
    List<Event> log = withALeaverFirst(4000);
    Client client = Gateway.shared("audit.limits.operation-calls=12").as(FakeUpstream.tenant(log));

    Result lookUps =
        client.query(
            "{ far: auditUser(id: \"leaver\") { id } near: auditProject(id: \"p0\") { id } }");
    Result list = client.query(LIST);

    assertThat(
            lookUps
                .assertError("LIMIT_EXCEEDED", "audit.index.path")
                .error()
                .path("path")
                .toString())
        .contains("far");
    assertThat(lookUps.json().at("/data/near/id").asString()).isEqualTo("p0");
    assertThat(
            list.assertError("LIMIT_EXCEEDED", "audit.index.path")
                .json()
                .at("/data/auditEntities")
                .isNull())
        .isTrue();
  }

  @Test
  void aFailureIsNeverANullOrAShortList() {
    Client client =
        Gateway.uncached().as(described().tamper(usual -> FakeUpstream.error(403, "No")));

    assertThat(
            client.query("{ auditUser(id: \"u1\") { id } auditEntities { totalCount } }").codes())
        .containsExactly("FORBIDDEN", "FORBIDDEN");
    assertThat(
            Gateway.uncached()
                .anonymously()
                .query("{ auditUser(id: \"u1\") { id } auditEntities { totalCount } }")
                .codes())
        .containsExactly("UNAUTHENTICATED", "UNAUTHENTICATED");
  }

  @Test
  void theIndexListsWhatIsNewOrRenamedSinceItsLastSync(@TempDir Path own) {
    FakeTenant tenant = described();
    try (Gateway gateway = IndexedGateway.filled(tenant, own)) {
      tenant.describe("u1", Map.of("display_name", "Aaron")).describe("u3", Map.of());
      tenant.append(Event.of(3, Logs.now(), "c", Map.of("user_ids", List.of("u1", "u3", "new"))));

      assertThat(ids(gateway.anonymously(), "kinds", List.of("USER")))
          .containsExactly("u1", "u2", "u3", "u4", "new");
      assertThat(ids(gateway.anonymously(), "search", "leaver")).isEmpty();
      gateway
          .anonymously()
          .query("{ auditUser(id: \"new\") { username } }")
          .assertData("{'auditUser': {'username': 'name-new'}}");

      tenant.tamper(usual -> FakeUpstream.error(403, "No"));
      Result outage =
          gateway
              .anonymously()
              .query("{ auditUser(id: \"u2\") { username } auditEntities { totalCount } }");
      assertThat(outage.error().path("path").toString()).contains("auditEntities");
      assertThat(outage.json().at("/data/auditUser/username").asString()).isEqualTo("alpha");
    }
  }

  @Test
  void aListReusesTheEndOfTheLogOnlyBrieflyAndOnlyForItsOwnCredential() {
    FakeTenant tenant = described();
    Client client = Gateway.shared().as(tenant);
    await().until(() -> tenant.callsFor(() -> list(client)) == 0);
    Event added = tenant.append(Event.of(3, Logs.now(), "c", Map.of(Event.ACTOR, "new")));

    assertThat(client.allIds()).contains(added.id());
    assertThat(client.count()).isEqualTo(3);
    assertThat(ids(Gateway.shared().as(FakeUpstream.tenant(List.of())))).isEmpty();
    await().until(() -> ids(client).contains("new"));
  }
}
