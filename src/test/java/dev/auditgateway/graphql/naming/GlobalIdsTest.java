package dev.auditgateway.graphql.naming;

import static dev.auditgateway.support.HostedNames.globalId;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class GlobalIdsTest {
  private static final String GLOBAL = "audit.schema.global-ids=true";
  private static final String NODES =
      "query($ids: [ID!]!) { nodes(ids: $ids) { __typename id ... on Dataset { name } } }";

  /** As in the vendor's example, a dataset and a project have the same id. */
  private static final String SHARED_ID = "1fe230edc85ffc1a";

  private final Event event =
      new Event(
          "2ba9a6c860c23eb5",
          0x60c23eb5,
          "get_datasets",
          Map.of(
              Event.ACTOR,
              "u0",
              "dataset_ids",
              List.of(SHARED_ID, "gone1"),
              "project_ids",
              List.of(SHARED_ID)));
  private final FakeTenant tenant = FakeUpstream.tenant(List.of(event));
  private final QueryClient client = Engine.shared(GLOBAL).as(tenant);

  /** Users store global ids, so these samples of version 1 must never change. */
  @Test
  void version1IsWrittenAndRead() {
    String eventId = "QXVkaXRFdmVudDoyYmE5YTZjODYwYzIzZWI1";
    String datasetId = "RGF0YXNldDoxZmUyMzBlZGM4NWZmYzFh";
    String inNamespace = "UHJvZERhdGFzZXQ6MWZlMjMwZWRjODVmZmMxYQ";

    client
        .query(NODES, "ids", List.of(eventId, datasetId))
        .assertData(
            "{'nodes': [{'__typename': 'AuditEvent', 'id': '%s'}, {'__typename': 'Dataset', 'id': '%s', 'name': 'name-%s'}]}"
                .formatted(eventId, datasetId, SHARED_ID));
    // Other libraries pad their Base64.
    for (String spelling : List.of(inNamespace, inNamespace + "==", " " + inNamespace + "\n")) {
      Engine.shared(GLOBAL, "audit.federation.namespace=Prod")
          .as(tenant)
          .query(
              "query($id: ID!) { node(id: $id) { id ... on ProdDataset { platformId } } }",
              "id",
              spelling)
          .assertData(
              "{'node': {'id': '%s', 'platformId': '%s'}}".formatted(inNamespace, SHARED_ID));
    }
  }

  @Test
  void everyObjectOfAPageIsFetchedAgainByItsIdEvenWithNoRow() {
    tenant.edit(
        log ->
            log.set(
                0,
                event
                    .with("source_ids", List.of("s1"))
                    .with("trigger_ids", List.of("g1"))
                    .with("actor_tenant_id", "gone2")));
    JsonNode page =
        client
            .query(
                """
                { auditEvents { nodes { ...ids actor { ...ids tenant { ...ids } } actorTenant { ...ids }
                  datasets { ...ids } projects { ...ids } sources { ...ids } streams { ...ids } } } }
                fragment ids on Node { id __typename }""")
            .data();
    List<String> ids = page.findValuesAsString("id");

    JsonNode nodes = client.query(NODES, "ids", ids).data();

    assertThat(ids).hasSize(9).doesNotHaveDuplicates().contains(globalId("Dataset", "gone1"));
    assertThat(nodes.findValuesAsString("id")).isEqualTo(ids);
    assertThat(nodes.findValuesAsString("__typename"))
        .isEqualTo(page.findValuesAsString("__typename"));
  }

  @Test
  void anAbsentNodeIsNullAndABadIdSpoilsOnlyItsOwnPlace() {
    Result result =
        client.query(
            NODES,
            "ids",
            List.of(
                globalId("Dataset", "never"),
                SHARED_ID,
                globalId("Review", "1"),
                globalId("Project", SHARED_ID),
                globalId("AuditEvent", Event.at(7, event.second()).id())));

    assertThat(result.codes()).containsExactly("BAD_USER_INPUT", "BAD_USER_INPUT");
    assertThat(result.json().path("errors"))
        .map(error -> error.at("/path/1").asInt())
        .containsExactly(1, 2);
    assertThat(result.json().at("/data/nodes"))
        .map(node -> node.path("__typename").asString("null"))
        .containsExactly("null", "null", "null", "Project", "null");
  }

  @Test
  void nodesTakesAThousandIdsAndItsCostIsCheckedBeforeAnyCall() {
    List<String> thousand = Collections.nCopies(1000, globalId("User", "u0"));

    client
        .query(NODES, "ids", Collections.nCopies(1001, globalId("User", "u0")))
        .assertError("LIMIT_EXCEEDED", "1000");
    client
        .query(
            "query($ids: [ID!]!) { nodes(ids: $ids) { ... on Node { ... on User { auditEvents { nodes { id } } } } } }",
            "ids",
            thousand)
        .assertError("LIMIT_EXCEEDED", "audit.limits.events");

    assertThat(tenant.calls()).isZero();
    assertThat(client.query(NODES, "ids", thousand).data().path("nodes")).hasSize(1000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{ auditDataset(id: \"%s\") { platformId } }",
        "{ auditEvents(filter: {datasetIds: [\"%s\"]}) { nodes { datasets { platformId } } } }",
        "{ auditEventStats(filter: {datasetIds: [\"%s\"]}) { byDataset { dataset { platformId } } } }",
        "{ _entities(representations: [{__typename: \"Dataset\", id: \"%s\"}]) { ... on Dataset { platformId } } }"
      })
  void anArgumentTakesEitherKindOfIdButNotAnotherTypes(String query) {
    for (String id : List.of(SHARED_ID, globalId("Dataset", SHARED_ID))) {
      assertThat(client.query(query.formatted(id)).data().findValuesAsString("platformId"))
          .contains(SHARED_ID);
    }
    for (String type : List.of("Project", "EuDataset")) {
      client
          .query(query.formatted(globalId(type, SHARED_ID)))
          .assertError("BAD_USER_INPUT", "the type Dataset", "the type \"" + type + "\"");
    }
  }

  @Test
  void anEventIsFoundByEitherKindOfId() {
    String query = "{ auditEvent(id: \"%s\") { platformId } }";
    for (String id : List.of(event.id(), globalId("AuditEvent", event.id()))) {
      client
          .query(query.formatted(id))
          .assertData("{'auditEvent': {'platformId': '%s'}}".formatted(event.id()));
    }
    client.query(query.formatted(globalId("User", event.id()))).assertError("BAD_USER_INPUT");
  }

  @Test
  void aPlatformIdThatHappensToDecodeIsStillAPlatformId() {
    String id = "a2c6a2c6a2c6a2c6";
    tenant.append(Event.at(1, event.second()).with("dataset_ids", List.of(id)));

    assertThat(new String(Base64.getDecoder().decode(id), UTF_8)).startsWith("kg:");
    assertThat(client.allIds("filter", Map.of("datasetIds", List.of(id)))).hasSize(1);
  }

  @Test
  void theSettingsDecideWhatTheSchemaHas() {
    String sdl = "{ _service { sdl } }";

    assertThat(Engine.shared().anonymously().query(sdl).data().toString())
        .doesNotContain("Node", "node(");
    assertThat(client.query(sdl).data().toString()).contains("node(id: ID!): Node", "nodes(ids");
    assertThat(
            Engine.shared(GLOBAL, "audit.schema.node-field=false")
                .anonymously()
                .query(sdl)
                .data()
                .toString())
        .contains("type Tenant implements Node")
        .doesNotContain("node(", "nodes(");
    Engine.shared()
        .as(tenant)
        .query("{ auditEvents { nodes { id platformId actor { id platformId } } } }")
        .assertData(
            "{'auditEvents': {'nodes': [{'id': '%1$s', 'platformId': '%1$s', 'actor': {'id': 'u0', 'platformId': 'u0'}}]}}"
                .formatted(event.id()));
  }
}
