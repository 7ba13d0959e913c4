package dev.auditgateway.query;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EventFilterIT {

  private final List<Event> log = Logs.steady(1500);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = Gateway.uncached().as(tenant);

  private List<String> expected(Predicate<Event> test) {
    List<String> ids = ids(log.stream().filter(test).toList());
    assertThat(ids).as("a filter that tells events apart").hasSizeBetween(1, log.size() - 1);
    return ids;
  }

  @ParameterizedTest
  @CsvSource({
    "actorIds, actor_user_id, u3, u4",
    "userIds, user_ids, u3, u4",
    "datasetIds, dataset_ids, d1, d2",
    "projectIds, project_ids, p0, p2",
    "sourceIds, source_ids, s1, s2",
    "streamIds, trigger_ids, g1, g2",
    "tenantIds, tenant_ids, t1, t9"
  })
  void aListOfIdsMatchesByAnyOfThem(String field, String key, String one, String other) {
    assertThat(client.allIds("filter", Map.of(field, List.of(one, other))))
        .isEqualTo(
            expected(event -> event.named(key).contains(one) || event.named(key).contains(other)));
    assertThat(
            tenant.callsFor(
                () -> assertThat(client.allIds("filter", Map.of(field, List.of()))).isEmpty()))
        .isZero();
  }

  @Test
  void anEventMustMeetEveryCondition() {
    Map<String, Object> filter =
        Map.of(
            "eventTypes",
            List.of("login", "export"),
            "excludeEventTypes",
            List.of("export"),
            "tenantIds",
            List.of("t0"));

    assertThat(client.allIds("filter", filter))
        .isEqualTo(
            expected(
                event -> event.type().equals("login") && event.named("tenant_ids").contains("t0")));
    assertThat(client.allIds("filter", Map.of("excludeEventTypes", List.of()))).isEqualTo(ids(log));
  }

  @Test
  void emailsMatchInAnyCase() {
    assertThat(client.allIds("filter", Map.of("actorEmails", List.of("U7@test.EXAMPLE"))))
        .isEqualTo(expected(event -> event.named(Event.ACTOR).contains("u7")));
  }

  @Test
  void readsFullPagesWhateverFirstIs() {
    client.page("first", 1, "filter", Map.of("actorIds", List.of("nobody")));

    assertThat(tenant.requests())
        .hasSize(12)
        .allMatch(request -> request.path("limit").asInt() == 128);
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void followingTheCursorsFindsOneEventAmong40000(String order) {
    List<Event> large = new ArrayList<>(Logs.steady(40_000));
    Event needle = Event.of(1, large.get(20_000).second(), "needle", Map.of());
    large.add(20_000, needle);

    List<ConnectionPage> pages =
        Gateway.uncached()
            .as(FakeUpstream.tenant(large))
            .pages("order", order, "first", 5, "filter", Map.of("eventTypes", List.of("needle")));

    assertThat(pages.get(0).ids()).isEmpty();
    assertThat(pages.get(0).start()).isEqualTo(pages.get(0).end());
    assertThat(pages)
        .hasSizeBetween(4, 6)
        .flatMap(ConnectionPage::ids)
        .containsExactly(needle.id());
  }

  @Test
  void aFilteredPageThatRunsOutOfTimeReturnsWhatItHas() {
    Client hurried =
        Gateway.shared("audit.limits.timeout=3s").as(tenant.slow(Duration.ofMillis(300)));
    Map<String, Object> filter = Map.of("actorIds", List.of("u3"));

    ConnectionPage page = hurried.page("filter", filter);
    tenant.slow(Duration.ZERO);

    assertThat(page.hasNext()).isTrue();
    assertThat(
            Stream.concat(
                page.ids().stream(), client.allIds("filter", filter, "after", page.end()).stream()))
        .isEqualTo(expected(event -> event.named(Event.ACTOR).contains("u3")));
  }
}
