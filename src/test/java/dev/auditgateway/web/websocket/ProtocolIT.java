package dev.auditgateway.web.websocket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.SocketClient;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The graphql-transport-ws protocol, rule by rule. */
class ProtocolIT {

  private static final String PAGE = "{ auditEvents { nodes { id } } }";
  private static final String FOLLOW = "subscription { auditEventAdded { cursor } }";
  private static final String INIT = "{'type': 'connection_init'}";
  private static final String CANCELLED =
      "audit_operations_seconds_count{outcome=\"CANCELLED\",type=\"query\"}";

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start("audit.cache.ttl=0s", "spring.graphql.websocket.connection-init-timeout=2s");

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(3));

  @AutoClose private final SocketClient client = SocketClient.initialised(GATEWAY, tenant.token());

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'authorization': 'bearer T'}",
        "{'Authorization': 'T'}",
        "{'headers': {'Authorization': 'Bearer T'}}",
        "{'HEADERS': {'authorization': 'Bearer T'}}",
        "{'token': 'T'}",
        "{'Token': ' Bearer T '}",
        "{'authToken': 'T'}",
        "{'token': 'other', 'Authorization': 'Bearer T'}"
      })
  void findsTheTokenWhereClientsPutIt(String payload) {
    try (SocketClient other = new SocketClient(GATEWAY)) {
      other
          .send(
              "{'type': 'connection_init', 'payload': "
                  + payload.replaceAll("\\bT\\b", tenant.token())
                  + "}")
          .subscribe("a", PAGE);

      assertThat(other.nextKind()).isEqualTo("connection_ack");
      assertThat(new Result(other.next().path("payload")).data().at("/auditEvents/nodes"))
          .hasSize(3);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
      secret                                                         | not valid JSON
      null                                                           | `type`
      []                                                             | `type`
      {'type': 1}                                                    | `type`
      {'type': 'next', 'id': 'a', 'payload': {}}                     | `type`
      {'type': 'connection_ack'}                                     | `type`
      {'type': 'start', 'id': 'a'}                                   | graphql-ws library
      {'type': 'ping', 'payload': 'secret'}                          | `payload`
      {'type': 'pong', 'payload': []}                                | `payload`
      {'type': 'complete'}                                           | `id`
      {'type': 'subscribe', 'id': 'a'}                               | `query`
      {'type': 'subscribe', 'id': 'a', 'payload': null}              | `query`
      {'type': 'subscribe', 'id': 'a', 'payload': {}}                | `query`
      {'type': 'subscribe', 'payload': {'query': '{a}'}}             | `id`
      {'type': 'subscribe', 'id': '', 'payload': {'query': '{a}'}}   | `id`
      {'type': 'subscribe', 'id': 'a', 'payload': {'query': '{a}', 'variables': 1}} | `variables`
      """)
  void anInvalidMessageCloses4400(String message, String reason) {
    assertThat(client.send(message).awaitClose())
        .startsWith("4400")
        .contains(reason)
        .doesNotContain("secret");
  }

  @Test
  void aBinaryMessageCloses4400() {
    client.socket().sendBinary(ByteBuffer.allocate(1), true).join();

    assertThat(client.awaitClose()).startsWith("4400");
  }

  @Test
  void initialisationComesFirstOnceAndInTime() {
    try (SocketClient early = new SocketClient(GATEWAY);
        SocketClient silent = new SocketClient(GATEWAY)) {
      assertThat(silent.send("{'type': 'ping', 'payload': {'n': 1}}").next())
          .isEqualTo(Result.parse("{\"type\": \"pong\", \"payload\": {\"n\": 1}}").json());
      assertThat(early.subscribe("a", PAGE).awaitClose()).startsWith("4401");
      assertThat(silent.awaitClose()).startsWith("4408");
      assertThat(client.send("{'type': 'pong'}").send(INIT).awaitClose()).startsWith("4429");
    }
  }

  @Test
  void theOldProtocolIsToldWhatToUse() {
    try (SocketClient old = new SocketClient(GATEWAY, "graphql-ws");
        SocketClient both = new SocketClient(GATEWAY, "graphql-ws", "graphql-transport-ws")) {
      assertThat(old.next().toString()).contains("connection_error", "graphql-transport-ws");
      assertThat(old.awaitClose())
          .contains("4400", "subscriptions-transport-ws is not supported", "graphql-transport-ws");
      assertThat(both.send(INIT).nextKind()).isEqualTo("connection_ack");
    }
  }

  @ParameterizedTest
  @CsvSource({PAGE + "," + PAGE, PAGE + "," + FOLLOW, FOLLOW + "," + PAGE, FOLLOW + "," + FOLLOW})
  void anIdInUseCloses4409AndEndsEverything(String first, String second) {
    double ended = GATEWAY.metric("audit_operations_seconds_count");
    CountDownLatch release = tenant.hold();
    String id = "é".repeat(200);
    client.subscribe(id, first);
    await().until(() -> tenant.calls() > 0);

    assertThat(client.subscribe(id, second).awaitClose()).startsWith("4409 Subscriber for");

    await().until(() -> GATEWAY.metric("audit_operations_seconds_count") == ended + 1);
    await().until(() -> GATEWAY.metric("audit_subscriptions") == 0);
    release.countDown();
  }

  @Test
  void completeCancelsAQueryAndNothingMoreIsSentForIt() {
    double cancelled = GATEWAY.metric(CANCELLED);
    CountDownLatch release = tenant.hold();
    client.subscribe("a", PAGE);
    await().until(() -> tenant.calls() == 1);

    client.send("{'type': 'complete', 'id': 'a'}").send("{'type': 'complete', 'id': 'unknown'}");
    await().until(() -> GATEWAY.metric(CANCELLED) == cancelled + 1);
    release.countDown();
    client.subscribe("b", PAGE);

    assertThat(List.of(client.nextKind(), client.nextKind()))
        .containsExactly("next b", "complete b");
  }

  @Test
  void closingTheSocketCancelsItsQueries() {
    double cancelled = GATEWAY.metric(CANCELLED);
    CountDownLatch release = tenant.hold();
    client.subscribe("a", PAGE);
    await().until(() -> tenant.calls() == 1);

    client.close();

    await().untilAsserted(() -> assertThat(GATEWAY.metric(CANCELLED)).isEqualTo(cancelled + 1));
    release.countDown();
  }

  @Test
  void anIdIsFreeAgainOnceEitherSideHasEndedIt() {
    client.subscribe("a", FOLLOW).send("{'type': 'complete', 'id': 'a'}");
    for (int i = 0; i < 50; i++) {
      assertThat(List.of(client.subscribe("a", "{ __typename }").nextKind(), client.nextKind()))
          .containsExactly("next a", "complete a");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "{", "subscription { nonsense }"})
  void aRequestThatCannotRunGetsAnErrorAndNoComplete(String document) {
    JsonNode answer = client.subscribe("a", document).next();

    assertThat(answer.path("type").asString()).isEqualTo("error");
    assertThat(answer.at("/payload/0/extensions/code").asString()).isEqualTo("BAD_USER_INPUT");
    assertThat(client.send("{'type': 'ping'}").nextKind()).isEqualTo("pong");
  }

  @Test
  void aPersistedQueryNeedsNoText() {
    String message =
        "{'type': 'subscribe', 'id': 'a', 'payload': {'extensions': {'persistedQuery': {'version': 1, 'sha256Hash': '00'}}}}";

    assertThat(client.send(message).next().at("/payload/0/message").asString())
        .isEqualTo("PersistedQueryNotFound");
  }
}
