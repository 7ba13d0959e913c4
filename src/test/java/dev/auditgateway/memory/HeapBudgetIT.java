package dev.auditgateway.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.util.StringUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Floods of large things, each within its own limits, against a 256 MiB heap. */
@ExtendWith(SmallHeapGateway.class)
class HeapBudgetIT {
  private static final String FIFTY_THOUSAND =
      "{ auditEvents(first: 1000) { nodes { actor { auditEvents(first: 49) { nodes { id timestamp actor { email } } } } } } }";

  private final Gateway gateway = SmallHeapGateway.get();
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = gateway.as(tenant);

  @Test
  void aFloodOfTooManyGroupsIsRefusedAndGivesItsRoomBack() {
    List<Event> log = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      int first = 1000 * i;
      Function<String, List<String>> ids =
          prefix -> IntStream.range(first, first + 1000).mapToObj(n -> prefix + n).toList();
      log.add(
          Event.at(i, Logs.now() - Logs.HOUR)
              .with("user_ids", ids.apply("gone-u"))
              .with("dataset_ids", ids.apply("gone-d")));
    }
    Client crowded = gateway.as(FakeUpstream.tenant(log));
    String groups = "{ auditEventStats { groups(by: [USER, %s]) { totalCount } } }";

    List<CompletableFuture<Result>> flood =
        Stream.generate(() -> crowded.queryLater(groups.formatted("DATASET"))).limit(12).toList();

    assertThat(flood)
        .flatMap(answer -> answer.join().codes())
        .hasSize(12)
        .isSubsetOf("LIMIT_EXCEEDED", "RATE_LIMITED");
    crowded.query(groups.formatted("DATASET")).assertError("LIMIT_EXCEEDED", "more groups");
    crowded
        .exportGroups("csv", "by", "USER,DATASET")
        .assertRefused(400, "LIMIT_EXCEEDED", "more groups");
    crowded
        .query(groups.formatted("ACTOR"))
        .assertData("{'auditEventStats': {'groups': {'totalCount': 5000}}}");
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
  void theLargestQueriesAreAnsweredOrRefusedButNeverExhaustTheHeap() {
    List<Result> results =
        Stream.generate(() -> client.queryLater(FIFTY_THOUSAND)).limit(12).toList().stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(results).flatMap(Result::codes).isSubsetOf("RATE_LIMITED");
    assertThat(results).anyMatch(result -> result.json().findValues("timestamp").size() > 45_000);
  }

  @Test
  void resultsThatListsMakeLargeAreAnsweredOrRefusedButNeverExhaustTheHeap() {
    List<String> datasets = IntStream.range(0, 350).mapToObj(i -> "gone" + i).toList();
    FakeTenant wide =
        FakeUpstream.tenant(
            Logs.steady(900).stream()
                .map(
                    event ->
                        new Event(
                            event.id(), event.second(), "list", Map.of("dataset_ids", datasets)))
                .toList());
    String body = "{\"query\": \"{ auditEvents(first: 900) { nodes { datasets { id } } } }\"}";
    Supplier<String> outcome =
        () -> {
          String answer = gateway.post(body, "Authorization", "Bearer " + wide.token()).body();
          return answer.contains("RATE_LIMITED")
              ? "refused"
              : String.valueOf(StringUtils.countOccurrencesOf(answer, "gone"));
        };

    List<CompletableFuture<String>> flood =
        Stream.generate(
                () -> CompletableFuture.supplyAsync(outcome, task -> new Thread(task).start()))
            .limit(12)
            .toList();

    assertThat(flood).map(CompletableFuture::join).isSubsetOf("refused", "315000");
    await().untilAsserted(() -> assertThat(outcome.get()).isEqualTo("315000"));
  }

  /** This heap admits fewer connections, so the first must be dropped to admit the last. */
  @Test
  void threeThousandConnectionsThatStallInTheirHeadersKeepNobodyOut() throws IOException {
    List<RawConnection> stalled = new ArrayList<>();
    try {
      for (int i = 0; i < 3000; i++) {
        stalled.add(new RawConnection(gateway));
        stalled.get(i).write("GET /actuator/health HTTP/1.1\r\nHost: loc");
      }

      assertThat(gateway.status("GET /actuator/health", "Host: localhost")).isEqualTo(200);
      stalled.get(2999).write("alhost\r\n\r\n");
      assertThat(stalled.get(2999).status()).isEqualTo(200);
    } finally {
      for (RawConnection connection : stalled) {
        connection.close();
      }
    }
  }

  @Test
  void stalledUploadsBeyondTheHeapsMeansAreCutOffOldestFirst() throws IOException {
    List<RawConnection> stalled = new ArrayList<>();
    try {
      for (int i = 0; i < 900; i++) {
        stalled.add(
            new RawConnection(
                gateway,
                "POST /graphql",
                "{",
                "Content-Type: application/json",
                "Content-Length: 2"));
      }
      RawConnection newest = stalled.get(stalled.size() - 1);

      assertThat(stalled.get(0).rest()).doesNotContain("408");
      newest.write("}");
      assertThat(newest.status()).isEqualTo(400);
      SmallHeapGateway.assertAnswers();
    } finally {
      for (RawConnection connection : stalled) {
        connection.close();
      }
    }
  }
}
