package dev.auditgateway.graphql.schema;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class HistoriesIT {

  private final List<Event> log = Logs.steady(5000);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = Gateway.uncached().as(tenant);

  @ParameterizedTest
  @CsvSource({
    "actor, actor_user_id",
    "datasets, dataset_ids",
    "projects, project_ids",
    "sources, source_ids",
    "streams, trigger_ids"
  })
  void aHistoryIsNarrowedByTheFilter(String field, String key) {
    JsonNode data =
        client
            .query(
                """
                { auditEvents(first: 30) { nodes { %s {
                  id history: auditEvents(last: 5, filter: {eventTypes: ["login"], datasetIds: ["d1", "d2", "d3"]}) { totalCount nodes { id } }
                } } } }
                """
                    .formatted(field))
            .data();

    assertThat(data.findParents("history"))
        .isNotEmpty()
        .allSatisfy(
            entity -> {
              List<Event> matching =
                  log.stream()
                      .filter(
                          event ->
                              event.named(key).contains(entity.path("id").asString())
                                  && event.type().equals("login"))
                      .filter(
                          event ->
                              !Collections.disjoint(
                                  event.named("dataset_ids"), List.of("d1", "d2", "d3")))
                      .toList();
              assertThat(entity.at("/history/totalCount").asInt()).isEqualTo(matching.size());
              assertThat(entity.at("/history/nodes").findValuesAsString("id"))
                  .isEqualTo(
                      ids(matching.subList(Math.max(0, matching.size() - 5), matching.size())));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void fiftySiblingsCostAsMuchAsTheDearest(String order) {
    int dearest =
        IntStream.range(0, 50)
            .map(
                user ->
                    tenant.callsFor(
                        () ->
                            client.page(
                                "order",
                                order,
                                "first",
                                3,
                                "filter",
                                Map.of("actorIds", List.of("u" + user)))))
            .max()
            .orElseThrow();
    int before = tenant.calls();

    JsonNode data =
        client
            .query(
                "query($order: AuditEventOrder) { auditEvents(first: 128, after: null) { nodes { actor { id history: auditEvents(first: 3, order: $order) { nodes { id } } } } } }",
                "order",
                order)
            .data();

    List<Event> ordered = order.equals("NEWEST_FIRST") ? Logs.newestFirst(log) : log;
    assertThat(data.findParents("history"))
        .hasSizeGreaterThan(100)
        .allSatisfy(
            actor ->
                assertThat(actor.path("history").findValuesAsString("id"))
                    .isEqualTo(
                        ids(
                            ordered.stream()
                                .filter(
                                    event ->
                                        event
                                            .named(Event.ACTOR)
                                            .contains(actor.path("id").asString()))
                                .limit(3)
                                .toList())));
    assertThat(tenant.calls() - before).isLessThanOrEqualTo(1 + dearest + 1);
  }

  @Test
  void siblingsCountsShareOnePass() {
    int onePass = tenant.callsFor(() -> client.query("{ auditEventStats { count } }").data());

    int calls =
        tenant.callsFor(
            () ->
                client
                    .query(
                        "{ auditEvents(first: 100) { nodes { actor { auditEvents(first: 1) { totalCount nodes { id } } } } } }")
                    .data());

    assertThat(calls).isLessThan(onePass * 3 / 2);
  }
}
