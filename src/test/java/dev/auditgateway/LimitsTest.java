package dev.auditgateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Event;
import dev.auditgateway.support.FakeTenant;
import dev.auditgateway.support.FakeUpstream;
import dev.auditgateway.support.Feed;
import dev.auditgateway.support.Feed.Transport;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.Logs;
import dev.auditgateway.support.Result;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The default limits, against a process with a 256 MiB heap that exits if it runs out. */
class LimitsTest {

  private static final int MEBIBYTE = 1 << 20;
  private static final String FIFTY_THOUSAND =
      "{ auditEvents(first: 1000) { nodes { actor { auditEvents(first: 49) { nodes { id timestamp actor { email } } } } } } }";

  private static Gateway gateway;

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = gateway.as(tenant);

  @BeforeAll
  static void start() throws IOException {
    gateway = GatewayProcess.launch().whenReady();
  }

  @AfterAll
  static void stop() {
    gateway.close();
  }

  @AfterEach
  void stillAnswers() {
    assertThat(gateway.as(FakeUpstream.tenant(Logs.steady(3))).page().ids()).hasSize(3);
  }

  private static String aliased(int times, String field) {
    return IntStream.range(0, times)
        .mapToObj(i -> "a" + i + ": " + field)
        .collect(Collectors.joining(" "));
  }

  private void assertRefusedUnread(String setting, String document, Object... variables) {
    client.query(document, variables).assertError("LIMIT_EXCEEDED", setting);
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void aBodyMayBeOneMebibyte() {
    for (int size : List.of(MEBIBYTE, MEBIBYTE + 1)) {
      byte[] body =
          ("%-" + size + "s").formatted("{\"query\": \"{ __typename }\"}").getBytes(UTF_8);
      for (var publisher :
          List.of(
              BodyPublishers.ofByteArray(body),
              BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body)))) {
        HttpResponse<String> response = gateway.send(gateway.jsonRequest(publisher));

        assertThat(response.statusCode()).isEqualTo(size > MEBIBYTE ? 413 : 200);
        assertThat(response.body()).contains(size > MEBIBYTE ? "LIMIT_EXCEEDED" : "Query");
      }
    }
  }

  @Test
  void aFloodOfLargeBodiesIsAnsweredOrRefusedAndGivesItsRoomBack() {
    String page =
        "{\"query\": \"{ auditEvents(first: 1) { nodes { id } } }\", \"variables\": {\"padding\": %s}}";
    String text = page.formatted('"' + "x".repeat(1_000_000) + '"');
    String objects = page.formatted("[" + "{},".repeat(330_000) + "{}]");
    tenant.slow(Duration.ofSeconds(1));
    Function<String, Integer> status =
        body -> gateway.post(body, "Authorization", "Bearer " + tenant.token()).statusCode();

    List<Integer> statuses =
        Flux.range(0, 200)
            .flatMap(
                i ->
                    Mono.fromCallable(() -> status.apply(i % 4 == 0 ? objects : text))
                        .subscribeOn(Schedulers.fromExecutor(task -> new Thread(task).start())))
            .collectList()
            .block();

    assertThat(statuses).contains(200, 429).isSubsetOf(200, 413, 429);
    tenant.slow(Duration.ZERO);
    for (int i = 0; i < 20; i++) {
      assertThat(List.of(status.apply(text), status.apply(objects))).containsExactly(200, 413);
    }
  }

  @Test
  void aWebSocketMessageMayBeOneMebibyte() {
    try (Feed under =
            client.subscribe(
                Transport.WEBSOCKET, "{ __typename }", "padding", "é".repeat(MEBIBYTE / 2 - 100));
        Feed over =
            client.subscribe(
                Transport.WEBSOCKET, "{ __typename }", "padding", "é".repeat(MEBIBYTE / 2))) {
      under.awaitLast().assertData("{'__typename': 'Query'}");
      assertThat(over.awaitEnding()).isEqualTo("1009");
    }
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
        Collections.nCopies(1001, Map.of("__typename", "Tenant", "id", "t")));
    assertRefusedUnread(
        "events",
        histories,
        "keys",
        Collections.nCopies(400, Map.of("__typename", "User", "id", "u")));
    assertRefusedUnread("tokens", "{ " + "__typename ".repeat(20_000) + "}");
    assertRefusedUnread("deep", "{" + "a{".repeat(400) + "a" + "}".repeat(401));
  }

  @Test
  void fragmentsThatMultiplyAreNotWrittenOut() {
    for (String type : List.of("AuditEvent", "__Type")) {
      String fragments =
          IntStream.range(0, 80)
              .mapToObj(
                  i ->
                      "fragment F%d on %s { ...F%d ... { ...F%d } }"
                          .formatted(i, type, i + 1, i + 1))
              .collect(Collectors.joining());
      String root =
          type.equals("__Type")
              ? "{ __schema { types { ...F0 } } }"
              : "{ auditEvents { nodes { ...F0 } } }";

      assertRefusedUnread(
          "fields", root + fragments + "fragment F80 on " + type + " { __typename }");
    }
  }

  @Test
  void aChainOfFragmentsCannotOverflowTheStack() {
    IntFunction<String> chain =
        length ->
            "{ ...F1 }"
                + IntStream.range(1, length)
                    .mapToObj(i -> "fragment F%d on Query { ...F%d }".formatted(i, i + 1))
                    .collect(Collectors.joining())
                + "fragment F"
                + length
                + " on Query { __typename }";

    client.query(chain.apply(200)).assertData("{'__typename': 'Query'}");
    assertRefusedUnread("fragments", chain.apply(1700));
  }

  @Test
  void countsThatFailHalfWayLeaveNoOtherUnanswered() {
    FakeTenant large = FakeUpstream.tenant(Logs.steady(128 * 40));
    large.tamper(
        usual -> large.calls() % 97 == 0 ? FakeUpstream.error(403, "Refused half-way") : usual);

    List<CompletableFuture<Result>> counts =
        Stream.generate(() -> gateway.as(large).queryLater("{ auditEventStats { count } }"))
            .limit(150)
            .toList();

    assertThat(counts)
        .map(CompletableFuture::join)
        .allMatch(
            result ->
                result.json().at("/data/auditEventStats/count").asInt(0) == 128 * 40
                    || List.of("FORBIDDEN", "RATE_LIMITED").contains(result.codes().get(0)));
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

  @Test
  void stopsAResultThatListsMakeTooLarge() {
    List<String> datasets = IntStream.range(0, 300).mapToObj(i -> "d" + i).toList();
    tenant.edit(
        log ->
            log.replaceAll(
                event ->
                    new Event(
                        event.id(), event.second(), "list", Map.of("dataset_ids", datasets))));

    client
        .query(
            "{ auditEvents(first: 10) { nodes { datasets { auditEvents(first: 100) { nodes { id } } } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.events");
    client
        .query(
            "{ auditEvents(first: 100) { nodes { datasets { auditEvents(first: 0) { nodes { id } } } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.connections");
    client
        .query("{ auditEvents(first: 1000) { nodes { datasets { " + aliased(100, "id") + " } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.values");
  }

  @Test
  void theLargestQueriesAreAnsweredOrRefusedButNeverExhaustTheHeap() {
    List<Result> results =
        Stream.generate(() -> client.queryLater(FIFTY_THOUSAND)).limit(12).toList().stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(results).flatMap(Result::codes).isSubsetOf("RATE_LIMITED");
    assertThat(results).anyMatch(result -> result.json().findValues("timestamp").size() > 45_000);
  }

  @Test
  void overTimeHasAtMostTenThousandIntervals() {
    tenant.edit(log -> log.add(0, Event.at(1, Logs.now() - 2 * Logs.YEAR)));

    client
        .query("{ auditEventStats { overTime(interval: HOUR) { count } } }")
        .assertError("LIMIT_EXCEEDED", "longer interval");
  }

  @Test
  void anUpstreamResponseMayBeFourMebibytes() {
    tenant.answerNext(FakeUpstream.json(200, " ".repeat(4 * MEBIBYTE + 1)));

    client.tryPage().assertError("UPSTREAM_ERROR", "max-response-size");
  }

  @Test
  void oneCallersWebSocketsFitInTheHeapUpToTheirLimit() {
    List<Feed> feeds =
        Stream.generate(() -> client.subscribe(Transport.WEBSOCKET, LiveTailTest.FOLLOW))
            .limit(250)
            .toList();
    await().until(() -> gateway.metric("audit_subscriptions") == 250);

    try (Feed extra = client.subscribe(Transport.SSE, LiveTailTest.FOLLOW)) {
      extra.awaitLast().assertError("LIMIT_EXCEEDED", "subscriptions-per-caller");
    } finally {
      feeds.forEach(Feed::close);
    }
  }
}
