package dev.auditgateway.graphql.schema;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.graphql.test.tester.GraphQlTester;

/**
 * The gateway's main query, {@code auditEvents}, as a client sees it over HTTP. The documents are
 * in {@code src/test/resources/graphql-test}.
 */
class EventControllerIT {

  private static final String IDS = "auditEvents.edges[*].node.id";
  private static final long YESTERDAY = Logs.now() - Logs.DAY;

  private final FakeTenant platform =
      FakeUpstream.tenant(
              List.of(
                  export(1, "ada"),
                  export(2, "bob"),
                  export(3, "ada"),
                  export(4, "cy"),
                  export(5, "ada")))
          .describe("ada", Map.of("email", "ada@example.com"))
          .describe("claims", Map.of("name", "Claims", "project_id", "insurance"))
          .describe("insurance", Map.of("name", "Insurance"));

  private final GraphQlTester graphQlTester = Gateway.uncached().as(platform).tester();

  record User(String id, String email) {}

  record Dataset(String id, String name, Project project) {}

  record Project(String id, String name) {}

  private static Event export(int number, String actor) {
    return new Event(
        "e" + number,
        YESTERDAY + number,
        "export_dataset",
        Map.of(Event.ACTOR, actor, "dataset_ids", List.of("claims")));
  }

  @Test
  void anEventHasItsUserDatasetAndProjectAsObjects() {
    graphQlTester
        .documentName("auditEvents")
        .variable("first", 1)
        .execute()
        .path("auditEvents.edges[0].node.eventType")
        .entity(String.class)
        .isEqualTo("export_dataset")
        .path("auditEvents.edges[0].node.actor")
        .entity(User.class)
        .isEqualTo(new User("ada", "ada@example.com"))
        .path("auditEvents.edges[0].node.datasets")
        .entityList(Dataset.class)
        .containsExactly(new Dataset("claims", "Claims", new Project("insurance", "Insurance")));
  }

  @Test
  void theEndCursorLeadsToTheNextPage() {
    String endCursor =
        graphQlTester
            .documentName("auditEvents")
            .variable("first", 3)
            .execute()
            .path(IDS)
            .entityList(String.class)
            .containsExactly("e1", "e2", "e3")
            .path("auditEvents.pageInfo.hasNextPage")
            .entity(Boolean.class)
            .isEqualTo(true)
            .path("auditEvents.pageInfo.endCursor")
            .entity(String.class)
            .get();

    graphQlTester
        .documentName("auditEvents")
        .variable("first", 3)
        .variable("after", endCursor)
        .execute()
        .path(IDS)
        .entityList(String.class)
        .containsExactly("e4", "e5")
        .path("auditEvents.pageInfo.hasNextPage")
        .entity(Boolean.class)
        .isEqualTo(false);
  }

  @Test
  void anEdgesCursorLeadsBackToTheEventsBeforeIt() {
    String fourth =
        graphQlTester
            .documentName("auditEvents")
            .execute()
            .path("auditEvents.edges[3].cursor")
            .entity(String.class)
            .get();

    graphQlTester
        .documentName("auditEvents")
        .variable("last", 2)
        .variable("before", fourth)
        .execute()
        .path(IDS)
        .entityList(String.class)
        .containsExactly("e2", "e3")
        .path("auditEvents.pageInfo.hasPreviousPage")
        .entity(Boolean.class)
        .isEqualTo(true);
  }

  @Test
  void aPageWithAllItsNestedObjectsTakesOneCall() {
    graphQlTester
        .documentName("auditEvents")
        .execute()
        .path("auditEvents.edges[*].node.actor.id")
        .entityList(String.class)
        .containsExactly("ada", "bob", "ada", "cy", "ada")
        .path("auditEvents.edges[*].node.datasets[*].project.name")
        .entityList(String.class)
        .hasSize(5)
        .satisfies(names -> assertThat(names).containsOnly("Insurance"));

    assertThat(platform.calls()).isOne();
  }

  @Test
  void theCountsOfAllThePagesUsersAreLoadedInOneBatch() {
    graphQlTester
        .documentName("eventsPerActor")
        .variable("first", 5)
        .execute()
        .path("auditEvents.nodes[*].actor.auditEvents.totalCount")
        .entityList(Integer.class)
        .containsExactly(3, 1, 3, 1, 3);

    assertThat(platform.calls()).as("one call for the page, and one for the counts").isEqualTo(2);
  }

  @Test
  void aMalformedCursorIsAnErrorWithACode() {
    graphQlTester
        .documentName("auditEvents")
        .variable("after", "not-a-cursor")
        .execute()
        .errors()
        .satisfy(
            errors ->
                assertThat(errors)
                    .singleElement()
                    .satisfies(
                        error -> {
                          assertThat(error.getPath()).isEqualTo("auditEvents");
                          assertThat(error.getExtensions()).containsEntry("code", "BAD_USER_INPUT");
                        }));

    assertThat(platform.calls()).isZero();
  }
}
