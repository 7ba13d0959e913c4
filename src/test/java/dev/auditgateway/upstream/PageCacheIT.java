package dev.auditgateway.upstream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PageCacheIT {

  private static final String PAGE = "{ auditEvents(first: 5) { nodes { id } } }";

  private final List<Event> log = Logs.steady(200);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Gateway gateway = Gateway.shared();
  private final Client client = gateway.as(tenant);

  @Test
  void theHeadOfTheLogIsAlwaysFresh() {
    for (int i = 0; i < 3; i++) {
      String id = tenant.append(Event.at(i, Logs.now())).id();

      assertThat(client.allIds()).endsWith(id);
      assertThat(client.page("last", 1).ids()).containsExactly(id);
    }
  }

  @Test
  void goesByTheUpstreamsClockWhereThatIsBehind() {
    String theirNow =
        DateTimeFormatter.RFC_1123_DATE_TIME.format(
            Instant.ofEpochSecond(log.get(0).second()).atOffset(ZoneOffset.UTC));
    tenant.tamper(usual -> usual.newBuilder().setHeader("Date", theirNow).build());

    assertThat(client.page().ids()).isEqualTo(client.page().ids());
    assertThat(tenant.calls()).isEqualTo(2);
  }

  @Test
  void withNoTtlNothingIsShared() {
    CountDownLatch release = tenant.hold();
    List<CompletableFuture<Result>> answers =
        Stream.generate(() -> Gateway.uncached().as(tenant).queryLater(PAGE)).limit(60).toList();

    // More than OkHttp would allow by default, and than Tomcat has threads.
    await().until(() -> tenant.mostInFlight() == 60);
    release.countDown();
    answers.forEach(answer -> assertThat(answer.join().data().findValuesAsString("id")).hasSize(5));
  }

  @Test
  void aFilterOnNamesUsesNoPageThatAnEarlierRequestCached() {
    tenant.edit(
        events -> events.replaceAll(event -> Event.at(event.id().hashCode(), event.second())));
    Map<String, Object> filter = new HashMap<>(QueryClient.between(0, Logs.now() - 600));
    List<String> all = client.allIds("filter", filter);
    client.allIds("filter", filter, "order", "NEWEST_FIRST");
    tenant.moveEmailsTo("new.example");
    filter.put("actorEmails", List.of("u0@new.example"));

    assertThat(client.allIds("filter", filter)).hasSize(200).isEqualTo(all);
    assertThat(client.allIds("filter", filter, "order", "NEWEST_FIRST")).hasSize(200);
    client
        .query(
            "query($f: AuditEventFilter) { all: auditEvents { totalCount } auditEventStats(filter: $f) { count } }",
            "f",
            filter)
        .assertData("{'all': {'totalCount': 200}, 'auditEventStats': {'count': 200}}");
  }
}
