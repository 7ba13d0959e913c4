package dev.auditgateway.graphql.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class FederationIT {

  private static final String NAMES =
      """
      query($keys: [_Any!]!) { _entities(representations: $keys) {
        __typename
        ... on AuditEvent { id }
        ... on User { id username tenant { name } }
        ... on Dataset { id name } ... on Project { id name } ... on Source { id name }
        ... on Stream { id name } ... on Tenant { id name }
      } }
      """;

  private final List<Event> log = Logs.steady(600);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = Gateway.uncached().as(tenant);

  private static Map<String, Object> key(String type, String id) {
    return Map.of("__typename", type, "id", id);
  }

  @Test
  void resolvesEveryKeyInOrder() {
    Event opaque = tenant.append(new Event("opaque", Logs.now(), "login", Map.of()));
    List<Object> keys =
        List.of(
            key("Tenant", "t1"),
            key("AuditEvent", log.get(3).id()),
            key("User", "u1"),
            key("Stream", "g1"),
            key("Dataset", "d1"),
            Map.of("__typename", "AuditEvent", "id", "opaque", "timestamp", opaque.timestamp()),
            key("Source", "s1"),
            key("Project", "p1"),
            key("AuditEvent", Event.at(1, log.get(3).second()).id()),
            key("User", "never-named"));

    client
        .query(NAMES, "keys", keys)
        .assertData(
            """
            {'_entities': [
              {'__typename': 'Tenant', 'id': 't1', 'name': 'name-t1'},
              {'__typename': 'AuditEvent', 'id': '%s'},
              {'__typename': 'User', 'id': 'u1', 'username': 'name-u1', 'tenant': {'name': 'name-t0'}},
              {'__typename': 'Stream', 'id': 'g1', 'name': 'name-g1'},
              {'__typename': 'Dataset', 'id': 'd1', 'name': 'name-d1'},
              {'__typename': 'AuditEvent', 'id': 'opaque'},
              {'__typename': 'Source', 'id': 's1', 'name': 'name-s1'},
              {'__typename': 'Project', 'id': 'p1', 'name': 'name-p1'},
              null,
              {'__typename': 'User', 'id': 'never-named', 'username': null, 'tenant': null}
            ]}
            """
                .formatted(log.get(3).id()));
  }

  @Test
  void aBadRepresentationSpoilsOnlyItsOwnPlace() {
    List<Object> keys =
        List.of(
            key("Invoice", "1"),
            Map.of("id", "u1"),
            Map.of("__typename", "User"),
            key("User", "u1"),
            "text",
            key("AuditEvent", "opaque"),
            Map.of("__typename", "AuditEvent", "id", "e", "timestamp", "noon"));

    Result result = client.query(NAMES, "keys", keys);

    assertThat(result.codes()).hasSize(6).containsOnly("BAD_USER_INPUT");
    assertThat(result.json().path("errors"))
        .map(error -> error.at("/path/1").asInt())
        .containsExactlyInAnyOrder(0, 1, 2, 4, 5, 6);
    assertThat(result.json().at("/data/_entities"))
        .map(entity -> entity.path("username").asString(""))
        .containsExactly("", "", "", "name-u1", "", "", "");
  }

  @Test
  void anIdAloneCostsNoCall() {
    client
        .query(
            "query($id: ID) { _entities(representations: [{__typename: \"User\", id: $id}]) { ... on User { id } } }",
            "id",
            "u1")
        .assertData("{'_entities': [{'id': 'u1'}]}");

    assertThat(tenant.calls()).isZero();
  }

  @Test
  void oneWalkServesAllAndGivesUpAtItsLimit() {
    List<Event> large = new ArrayList<>(Logs.steady(20_000));
    large.add(0, Event.of(1, large.get(0).second(), "login", Map.of(Event.ACTOR, "ancient")));
    FakeTenant busy = FakeUpstream.tenant(large);

    Result result =
        Gateway.uncached()
            .as(busy)
            .query(
                NAMES,
                "keys",
                List.of(key("User", "ancient"), key("User", "u1"), key("Dataset", "d1")));

    assertThat(result.codes()).containsExactly("LIMIT_EXCEEDED", "LIMIT_EXCEEDED");
    assertThat(result.json().at("/data/_entities/0"))
        .hasToString(
            "{\"__typename\":\"User\",\"id\":\"ancient\",\"username\":null,\"tenant\":null}");
    assertThat(result.json().at("/data/_entities/1/username").asString()).isEqualTo("name-u1");
    assertThat(busy.calls()).isEqualTo(20);
    assertThat(
            busy.callsFor(
                () ->
                    Gateway.uncached()
                        .as(busy)
                        .query(NAMES, "keys", List.of(key("Tenant", "t1"), key("Dataset", "d1")))
                        .data()))
        .isLessThan(6);
  }

  @Test
  void fiftyUsersHistoriesShareTheirPages() {
    List<Object> keys =
        IntStream.range(0, 50).<Object>mapToObj(user -> key("User", "u" + user)).toList();

    JsonNode users =
        client
            .query(
                "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on User { auditEvents(first: 100) { nodes { id } } } } }",
                "keys",
                keys)
            .data();

    for (int user = 0; user < 50; user++) {
      String id = "u" + user;
      assertThat(users.path("_entities").path(user).findValuesAsString("id"))
          .isEqualTo(
              Event.ids(
                  log.stream().filter(event -> event.named(Event.ACTOR).contains(id)).toList()));
    }
    assertThat(tenant.calls()).isEqualTo(5);
  }

  @Test
  void thePrefixRenamesTheKindsEverywhere() {
    try (Gateway gateway = Gateway.start("audit.federation.type-prefix=Cm")) {
      String sdl =
          gateway.anonymously().query("{ _service { sdl } }").data().at("/_service/sdl").asString();
      Result result =
          gateway
              .as(tenant)
              .query(
                  "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on CmUser { __typename tenant { __typename } auditEvents(first: 1) { nodes { actor { __typename } } } } } }",
                  "keys",
                  List.of(key("CmUser", "u1"), key("User", "u1")));

      for (String kind : List.of("User", "Dataset", "Project", "Source", "Stream", "Tenant")) {
        assertThat(sdl)
            .contains("type Cm" + kind + " @key")
            .doesNotContainPattern("(type|:|=|\\|) \\[?" + kind + "\\b");
      }
      assertThat(
              result
                  .assertError("BAD_USER_INPUT", "\"User\"")
                  .json()
                  .findValuesAsString("__typename"))
          .containsExactly("CmUser", "CmTenant", "CmUser");
      assertThat(
              gateway
                  .as(tenant)
                  .query(
                      "{ auditUser(id: \"u1\") { __typename } auditEntities(kinds: [STREAM], first: 1) { nodes { __typename } } }")
                  .data()
                  .findValuesAsString("__typename"))
          .containsExactly("CmUser", "CmStream");
    }
  }

  @Test
  void theSdlLinksTheVersionThatIsSet() {
    String sdl = "{ _service { sdl } }";
    try (Gateway newer =
        Gateway.start(
            "audit.federation.version=v2.10", "spring.graphql.schema.printer.enabled=true")) {
      assertThat(newer.get("/graphql/schema").body())
          .contains("type AuditEvent")
          .doesNotContain("@defer");
      assertThat(newer.anonymously().query(sdl).data().toString()).contains("federation/v2.10");
    }
    assertThat(Gateway.shared().anonymously().query(sdl).data().toString())
        .contains("federation/v2.3");
    assertThatThrownBy(() -> new FederationVersion("3.0"))
        .hasMessageContaining("audit.federation.version");
  }
}
