package dev.auditgateway.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import okio.ByteString;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

/** Upstream pages of nearly {@code max-response-size}, many at once, against a 256 MiB heap. */
@ExtendWith(SmallHeapGateway.class)
class LargePagesIT {
  private static final int BYTES_PER_EVENT = 30_000;

  /** What makes an event large. Each swells differently when parsed. */
  enum Bulk {
    TEXT('"' + "x".repeat(BYTES_PER_EVENT) + '"'),
    SHORT_STRINGS("[" + "\"d1\",".repeat(BYTES_PER_EVENT / 5) + "\"d1\"]"),
    EMPTY_OBJECTS("[" + "{},".repeat(BYTES_PER_EVENT / 3) + "{}]"),
    SHORT_STRINGS_THAT_NEED_REPAIR(SHORT_STRINGS.json + ",\"tenant_ids\":[null]"),
    TEXT_THAT_NEEDS_REPAIR('"' + "x".repeat(BYTES_PER_EVENT) + "\",\"tenant_ids\":[null]");

    private final String json;

    Bulk(String json) {
      this.json = json;
    }
  }

  private final Gateway gateway = SmallHeapGateway.get();
  private final List<Event> log = Logs.steady(128 * 3);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = gateway.as(tenant);

  /** Equal answers share one body, so that the test's own heap stays small. */
  private void inflate(Bulk bulk) {
    Map<String, ByteString> bodies = new ConcurrentHashMap<>();
    tenant.tamper(
        usual -> {
          String body = FakeUpstream.bodyOf(usual);
          int end = body.lastIndexOf(']') + 1;
          ByteString large =
              bodies.computeIfAbsent(
                  body.substring(0, end),
                  head ->
                      new okio.Buffer()
                          .writeUtf8(
                              head.replace(
                                  "\"event_id\"", "\"bulk\":" + bulk.json + ",\"event_id\""))
                          .snapshot());
          return usual
              .newBuilder()
              .body(new okio.Buffer().write(large).writeUtf8(body.substring(end)))
              .build();
        });
  }

  @ParameterizedTest
  @EnumSource(Bulk.class)
  void areAnsweredOrRefused(Bulk bulk) {
    inflate(bulk);
    List<String> queries =
        List.of(
            "{ auditEvents(first: 300, filter: {timestamp: {minimum: \"%s\"}}) { nodes { id } } }",
            "{ auditEvents(last: 100, filter: {timestamp: {minimum: \"%s\"}}) { nodes { id } } }",
            "{ auditEvents(filter: {timestamp: {minimum: \"%s\"}}) { totalCount } }");

    // Each has a range of its own, so that none can share another's calls.
    List<Result> results =
        IntStream.range(0, 60)
            .mapToObj(
                i -> client.queryLater(queries.get(i % 3).formatted(Instant.ofEpochSecond(i + 1))))
            .toList()
            .stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(results).flatMap(Result::codes).isSubsetOf("RATE_LIMITED");
    assertThat(results)
        .filteredOn(result -> result.codes().isEmpty())
        .allSatisfy(this::assertRight);

    // A flood may be refused whole. Afterwards the room must come back, for each kind of query.
    inflate(Bulk.TEXT);
    assertThat(client.count()).isEqualTo(log.size());
    queries.forEach(
        query -> assertRight(client.query(query.formatted(Instant.ofEpochSecond(100)))));
  }

  private void assertRight(Result result) {
    JsonNode connection = result.data().path("auditEvents");
    if (connection.has("totalCount")) {
      assertThat(connection.path("totalCount").asInt()).isEqualTo(log.size());
    } else {
      assertThat(connection.path("nodes")).isNotEmpty();
      assertThat(Event.ids(log)).containsSequence(connection.findValuesAsString("id"));
    }
  }

  @Test
  void oneCallerAloneIsServedInBothOrders() {
    inflate(Bulk.TEXT);

    assertThat(client.allIds("first", 1000)).isEqualTo(Event.ids(log));
    assertThat(client.allIds("first", 100, "order", "NEWEST_FIRST"))
        .isEqualTo(Event.ids(Logs.newestFirst(log)));
  }

  @Test
  void aSubscriberDoesNotWaitForRoomThatItHoldsItself() {
    inflate(Bulk.SHORT_STRINGS);

    try (Subscriber subscriber =
        client.subscribe(
            Transport.SSE, Subscriber.FOLLOW, "filter", QueryClient.between(1, Logs.now() - 600))) {
      assertThat(subscriber.awaitEnding()).isEqualTo("complete");
      assertThat(subscriber.ids()).isEqualTo(Event.ids(log));
    }
  }

  @Test
  void aPageThatWouldNotFitIsCutShortAndSaysThereIsMore() {
    inflate(Bulk.SHORT_STRINGS);

    List<ConnectionPage> pages = client.pages("first", 1000);

    assertThat(pages.get(0).ids()).hasSizeLessThan(log.size());
    assertThat(pages).flatMap(ConnectionPage::ids).isEqualTo(Event.ids(log));
  }

  @Test
  void theyAreIndexedAndAPageOfThemIsCutShortThereToo(@TempDir Path folder) throws Exception {
    inflate(Bulk.SHORT_STRINGS);
    GatewayProcess process = GatewayProcess.launch(IndexedGateway.settings(tenant, folder));

    try (Gateway indexed = process.whenReady()) {
      IndexedGateway.awaitFilled(indexed);
      List<ConnectionPage> pages = indexed.anonymously().pages("first", 1000);

      assertThat(pages.get(0).ids()).hasSizeLessThan(log.size());
      assertThat(pages).flatMap(ConnectionPage::ids).isEqualTo(Event.ids(log));
    }
    process.process().waitFor();
  }
}
