package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class NestedObjectsTest {

  private static final long SECOND = Instant.parse("2026-03-01T09:30:00Z").getEpochSecond();

  @Test
  void resolvesEveryFieldAndLinkInOneCall() {
    FakeTenant tenant =
        FakeUpstream.tenant(
            List.of(
                new Event(
                    "e1",
                    SECOND,
                    "share",
                    Map.of(
                        Event.ACTOR,
                        "u1",
                        "actor_tenant_id",
                        "t1",
                        "user_ids",
                        List.of("u2", "gone", "u2"),
                        "dataset_ids",
                        List.of("d1"),
                        "project_ids",
                        List.of("p1"),
                        "source_ids",
                        List.of("s1"),
                        "trigger_ids",
                        List.of("g1"),
                        "tenant_ids",
                        List.of("t1")))));

    Engine.uncached()
        .as(tenant)
        .query(
            """
            { auditEvents { nodes {
              id eventType timestamp details
              actor { id username displayName email tenant { id name } }
              actorTenant { name }
              users { id username }
              datasets { id name title project { id name tenant { id } } }
              projects { name }
              sources { id name title project { id } }
              streams { id name title dataset { id project { id } } }
              tenants { id }
            } } }
            """)
        .assertData(
            """
            {'auditEvents': {'nodes': [{
              'id': 'e1', 'eventType': 'share', 'timestamp': '2026-03-01T09:30:00Z', 'details': {},
              'actor': {'id': 'u1', 'username': 'name-u1', 'displayName': 'Title u1', 'email': 'u1@Test.example',
                        'tenant': {'id': 't0', 'name': 'name-t0'}},
              'actorTenant': {'name': 'name-t1'},
              'users': [{'id': 'u2', 'username': 'name-u2'}, {'id': 'gone', 'username': null}, {'id': 'u2', 'username': 'name-u2'}],
              'datasets': [{'id': 'd1', 'name': 'name-d1', 'title': 'Title d1',
                            'project': {'id': 'p0', 'name': 'name-p0', 'tenant': {'id': 't0'}}}],
              'projects': [{'name': 'name-p1'}],
              'sources': [{'id': 's1', 'name': 'name-s1', 'title': 'Title s1', 'project': {'id': 'p0'}}],
              'streams': [{'id': 'g1', 'name': 'name-g1', 'title': 'Title g1', 'dataset': {'id': 'd0', 'project': {'id': 'p0'}}}],
              'tenants': [{'id': 't1'}]
            }]}}
            """);
    assertThat(tenant.calls()).isOne();
  }

  /**
   * No actor's tenant, a missing project whose id is a dataset's, and a short page that goes on.
   */
  @Test
  void copesWithTheQuirksOfTheVendorsExample() {
    FakeTenant tenant =
        FakeUpstream.tenant(List.of())
            .answerNext(
                FakeUpstream.json(
                    200,
                    """
                    {"status": "ok", "continuation": "e1", "added_later": [1],
                     "audit_events": [{"event_id": "e1", "event_type": "get_datasets", "timestamp": "2026-03-01T09:30:00Z",
                       "actor_user_id": "u1", "project_ids": ["shared"], "dataset_ids": ["shared"], "user_ids": null,
                       "client_ip": "192.0.2.1", "other_keys": {"was": null, "count": 12345678901234567890}}],
                     "datasets": [{"id": "shared", "name": "a-dataset", "project_id": "p1", "added_later": true}],
                     "users": [{"id": "u1", "tenant_id": "t1"}], "tenants": [{"id": "t1", "name": "a-tenant"}]}
                    """),
                FakeUpstream.json(
                    200, "{\"status\": \"ok\", \"audit_events\": [], \"tenants\": []}"));

    Engine.uncached()
        .as(tenant)
        .query(
            """
            { auditEvents { pageInfo { hasNextPage } nodes {
              actorTenant { name } projects { id name } datasets { name project { id name } } users { id } streams { id } details
            } } }
            """)
        .assertData(
            """
            {'auditEvents': {'pageInfo': {'hasNextPage': false}, 'nodes': [{
              'actorTenant': {'name': 'a-tenant'},
              'projects': [{'id': 'shared', 'name': null}],
              'datasets': [{'name': 'a-dataset', 'project': {'id': 'p1', 'name': null}}],
              'users': [], 'streams': [],
              'details': {'client_ip': '192.0.2.1', 'other_keys': {'was': null, 'count': 12345678901234567890}}
            }]}}
            """);
  }

  @Test
  void aLaterPageDescribesWhatAnEntityLinksTo() {
    String page =
        """
        {"status": "ok", "datasets": [{"id": "d1", "project_id": "p1"}], "projects": [%s],
         "audit_events": [{"event_id": "e1", "event_type": "share", "timestamp": "2026-03-01T09:30:00Z",
           "actor_user_id": "u1", "dataset_ids": ["d1"]}]}
        """;
    FakeTenant tenant =
        FakeUpstream.tenant(List.of())
            .answerNext(
                FakeUpstream.json(200, page.formatted("")),
                FakeUpstream.json(200, page.formatted("{\"id\": \"p1\", \"name\": \"late\"}")));

    // A history at both levels makes `datasets` one direct selection, which is used before and
    // after the second page.
    Engine.uncached()
        .as(tenant)
        .query(
            """
            { auditEvents(first: 1) { nodes { ...names actor { auditEvents { nodes { ...names again: actor { auditEvents(first: 0) { totalCount @skip(if: true) } } } } } } } }
            fragment names on AuditEvent { datasets { project { name } } }
            """)
        .assertData(
            """
            {'auditEvents': {'nodes': [{
              'datasets': [{'project': {'name': null}}],
              'actor': {'auditEvents': {'nodes': [{'datasets': [{'project': {'name': 'late'}}], 'again': {'auditEvents': {}}}]}}
            }]}}
            """);
  }

  @Test
  void anEventMayNameNobody() {
    FakeTenant tenant = FakeUpstream.tenant(List.of(new Event("e1", SECOND, "purge", Map.of())));

    Engine.uncached()
        .as(tenant)
        .query("{ auditEvents { nodes { actor { id } actorTenant { id } } } }")
        .assertData("{'auditEvents': {'nodes': [{'actor': null, 'actorTenant': null}]}}");
  }

  @Test
  void callersNeverSeeEachOthersNames() {
    List<Event> log = Logs.steady(300);
    List<FakeTenant> tenants = Stream.generate(() -> FakeUpstream.tenant(log)).limit(12).toList();
    tenants.forEach(tenant -> tenant.rename("@" + tenants.indexOf(tenant)));

    for (int round = 0; round < 2; round++) {
      List<CompletableFuture<Result>> answers =
          tenants.stream()
              .map(
                  tenant ->
                      Engine.shared()
                          .as(tenant)
                          .queryLater("{ auditEvents { nodes { tenants { name } } } }"))
              .toList();

      for (int i = 0; i < tenants.size(); i++) {
        assertThat(answers.get(i).join().data().findValuesAsString("name"))
            .containsOnly("name-t0@" + i, "name-t1@" + i);
      }
    }
  }
}
