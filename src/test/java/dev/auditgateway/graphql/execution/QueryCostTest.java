package dev.auditgateway.graphql.execution;

import static dev.auditgateway.support.QueryClient.aliased;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.Collections;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Operations that the default limits refuse from their text and variables alone. */
class QueryCostTest {

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(3));
  private final QueryClient client = Engine.uncached().as(tenant);

  private void assertRefusedUnread(String setting, String document, Object... variables) {
    client.query(document, variables).assertError("LIMIT_EXCEEDED", setting);
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void refusesWhatTheQueryShowsToBeTooMuch() {
    assertRefusedUnread(
        "depth",
        "{" + "auditEvents(first: 1) { nodes { actor {".repeat(7) + "id" + "}}}".repeat(7) + "}");
    assertRefusedUnread("fields", "{ auditEvents { nodes { " + aliased(500, "id") + " } } }");
    assertRefusedUnread(
        "events",
        "{ auditEvents(first: 1000) { nodes { actor { auditEvents(last: 50) { nodes { id } } } } } }");
    assertRefusedUnread(
        "events", "{ " + aliased(51, "auditEvents(first: 1000) { nodes { id } }") + " }");
    assertRefusedUnread(
        "events",
        "query($n: Int = 1) { auditEvents(first: $n) { nodes { actor { ...History } } } } fragment History on User { auditEvents { nodes { id } } }",
        "n",
        400);
    assertRefusedUnread(
        "values",
        "{ auditEvents(first: 1000) { nodes { actor { auditEvents(first: 40) { nodes { "
            + aliased(30, "id")
            + " } } } } } }");
    assertRefusedUnread(
        "filter-values",
        "query($ids: [ID!]) { auditEventStats(filter: {actorIds: $ids}) { count } }",
        "ids",
        Collections.nCopies(1001, "u"));
    assertRefusedUnread(
        "filter-values",
        "query($f: AuditEventFilter) { auditEvents(filter: $f) { totalCount } }",
        "f",
        Map.of("eventTypes", Collections.nCopies(1001, "u")));
    String histories =
        "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on User { auditEvents { nodes { id } } } } }";
    assertRefusedUnread(
        "representations",
        histories,
        "keys",
        Collections.nCopies(10_001, Map.of("__typename", "Tenant", "id", "t")));
    assertRefusedUnread(
        "events",
        histories,
        "keys",
        Collections.nCopies(400, Map.of("__typename", "User", "id", "u")));
    assertRefusedUnread(
        "events",
        "{ auditEntities(first: 400) { nodes { ... on Stream { auditEvents { nodes { id } } } } } }");
    assertRefusedUnread(
        "events",
        "{ auditEntities { edges { node { ... on User { a: auditEvents(first: 1000) { nodes { id } } b: auditEvents { nodes { id } } } } } } }");
    assertRefusedUnread(
        "events",
        "{ auditEventStats { bySource(first: 400) { source { auditEvents { nodes { id } } } } } }");
    assertRefusedUnread(
        "events",
        "{ "
            + aliased(51, "auditUser(id: 1) { auditEvents(first: 1000) { nodes { id } } }")
            + " }");
    assertRefusedUnread(
        "filter-values",
        "query($ids: [ID!]) { auditEvents(filter: {excludeActorIds: $ids}) { totalCount } }",
        "ids",
        Collections.nCopies(1001, "u"));
    assertRefusedUnread("tokens", "{ " + "__typename ".repeat(20_000) + "}");
    assertRefusedUnread("deep", "{" + "a{".repeat(400) + "a" + "}".repeat(401));
  }

  @Test
  void whatIsSkippedCostsNothing() {
    client
        .query(
            "query($all: Boolean!) { __typename auditEvents(first: 1000) @include(if: $all) { nodes { actor { auditEvents { nodes { id } } } } } }",
            "all",
            false)
        .assertData("{'__typename': 'Query'}");
  }
}
