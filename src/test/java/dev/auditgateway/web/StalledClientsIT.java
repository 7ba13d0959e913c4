package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import dev.auditgateway.support.SocketClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Clients that stop sending or reading, against a gateway with only two threads. */
class StalledClientsIT {

  private static final String JSON = "Content-Type: application/json";
  private static final String TOKEN = "Authorization: Bearer caller";

  /** About 20 MB of text from a small result, which is more than a socket's buffers hold. */
  private static final String LARGE =
      "{ auditEvents(first: 1000) { nodes { actor { username } } } }";

  private static final FakeTenant TENANT = FakeUpstream.tenant(Logs.steady(1000));

  @AutoClose private static final Gateway PATIENT = start("10m");
  @AutoClose private static final Gateway IMPATIENT = start("1s");

  private final List<AutoCloseable> opened = new ArrayList<>();

  private static Gateway start(String stallTimeout) {
    TENANT.rename("x".repeat(20_000));
    return Gateway.start(
        "REINFER_TOKEN=" + TENANT.token(),
        "audit.access.tokens=caller",
        "server.tomcat.threads.max=2",
        "server.tomcat.threads.min-spare=2",
        "server.shutdown=immediate",
        "audit.limits.stall-timeout=" + stallTimeout);
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable connection : opened) {
      connection.close();
    }
  }

  private RawConnection open(
      Gateway gateway, String methodAndPath, String body, String... headers) {
    RawConnection connection = new RawConnection(gateway, methodAndPath, body, headers);
    opened.add(connection);
    return connection;
  }

  private RawConnection askForMuch(Gateway gateway, String accept) {
    String body = "{\"query\": \"" + LARGE + "\"}";
    return open(
        gateway,
        "POST /graphql",
        body,
        JSON,
        TOKEN,
        "Accept: " + accept,
        "Content-Length: " + body.length());
  }

  private static double endedSubscriptions(String outcome) {
    return IMPATIENT.metric(
        "audit_operations_seconds_count{outcome=\"" + outcome + "\",type=\"subscription\"}");
  }

  private static void assertServes(Gateway gateway) {
    assertThat(gateway.get("/actuator/health").statusCode()).isEqualTo(200);
    gateway.as("caller").query("{ __typename }").assertData("{'__typename': 'Query'}");
  }

  @Test
  void stalledUploadsHoldUpNobodyWhereverTheyAreSent() throws IOException {
    for (int i = 0; i < 125; i++) {
      open(PATIENT, "POST /graphql", "{", JSON, TOKEN, "Content-Length: 1000000");
      open(PATIENT, "POST /graphql", "5\r\n{", JSON, TOKEN, "Transfer-Encoding: chunked");
    }
    for (int i = 0; i < 3; i++) {
      String length = "Content-Length: 100";
      assertThat(open(PATIENT, "POST /graphql", "{", JSON, length).status()).isEqualTo(401);
      assertThat(open(PATIENT, "POST /graphql", "{", TOKEN, length).status()).isEqualTo(415);
      assertThat(
              open(PATIENT, "POST /graphql", "{", JSON, TOKEN, "Content-Length: 2000000").status())
          .isEqualTo(413);
      String form = "Content-Type: application/x-www-form-urlencoded";
      assertThat(open(PATIENT, "POST /nowhere", "{", form, length).status()).isEqualTo(404);
      assertThat(open(PATIENT, "POST /actuator/prometheus", "{", form, length).status())
          .isEqualTo(405);
      assertThat(open(PATIENT, "POST /graphql", "{", TOKEN, form, length).status()).isEqualTo(415);
      assertThat(open(PATIENT, "GET /actuator/health", "{", length).status()).isEqualTo(200);
      assertThat(open(PATIENT, "GET /graphql?query=%7B__typename%7D", "{", TOKEN, length).status())
          .isEqualTo(200);
    }

    assertServes(PATIENT);
    String large = "%-900000s".formatted("{\"query\": \"{ __typename }\"}");
    assertThat(PATIENT.post(large, "Authorization", "Bearer caller").statusCode()).isEqualTo(200);
  }

  @Test
  void anUploadThatGoesOnIsAnsweredAndARefusedOneLeavesItsConnectionInOrder() throws IOException {
    RawConnection slow =
        open(
            PATIENT,
            "POST /graphql",
            "{\"query\":",
            JSON,
            TOKEN,
            "Content-Length: 24",
            "Connection: close");
    RawConnection refused = open(PATIENT, "POST /graphql", "{", JSON, "Content-Length: 2");
    assertThat(refused.status()).isEqualTo(401);

    slow.write("\"{__typename}\"}");
    refused.write("}GET /actuator/health HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");

    assertThat(slow.rest()).contains("{\"__typename\":\"Query\"}");
    assertThat(refused.rest()).contains("UNAUTHENTICATED", "HTTP/1.1 200", "UP");
  }

  @Test
  void readersWhoStopHoldUpNobody() throws IOException {
    for (int i = 0; i < 3; i++) {
      assertThat(askForMuch(PATIENT, "application/json").status()).isEqualTo(200);
      assertThat(askForMuch(PATIENT, "text/event-stream").status()).isEqualTo(200);
      assertThat(
              open(
                      PATIENT,
                      "GET /graphiql/graphiql.min.js",
                      "GET /graphiql/graphiql.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(9))
                  .status())
          .isEqualTo(200);
      SocketClient socket = SocketClient.initialised(PATIENT, "caller");
      opened.add(socket);
      socket.stopReading();
      socket.subscribe("a", LARGE);
    }

    assertServes(PATIENT);
    assertThat(PATIENT.as("caller").query(LARGE).data().at("/auditEvents/nodes")).hasSize(1000);
    for (Transport transport : Transport.values()) {
      try (Subscriber subscriber = PATIENT.as("caller").subscribe(transport, LARGE)) {
        assertThat(subscriber.awaitLast().data().at("/auditEvents/nodes")).hasSize(1000);
      }
    }
  }

  @Test
  void aStalledUploadEndsAfterTheStatedTime() throws IOException {
    RawConnection upload =
        open(IMPATIENT, "POST /graphql", "{", JSON, TOKEN, "Content-Length: 100");
    RawConnection refused = open(IMPATIENT, "POST /graphql", "{", JSON, "Content-Length: 100");
    try (SocketClient socket = SocketClient.initialised(IMPATIENT, "caller")) {
      socket.socket().sendText("{", false).join();

      assertThat(upload.rest()).contains("HTTP/1.1 408", "TIMEOUT", "audit.limits.stall-timeout");
      assertThat(refused.rest()).startsWith("HTTP/1.1 401");
      assertThat(socket.awaitClose()).startsWith("1008").contains("audit.limits.stall-timeout");
    }
  }

  @Test
  void aReaderWhoStopsIsCutOffButOneWhoIsOnlyWaitingIsNot() throws IOException {
    String all =
        "subscription { auditEventAdded(filter: {timestamp: {minimum: \"2000-01-01T00:00:00Z\"}}) { node { actor { username } } } }";
    RawConnection query = askForMuch(IMPATIENT, "application/json");
    assertThat(query.status()).isEqualTo(200);
    try (Subscriber waiting = IMPATIENT.as("caller").subscribe(Transport.SSE, Subscriber.FOLLOW);
        SocketClient socket = SocketClient.initialised(IMPATIENT, "caller")) {
      socket.stopReading();
      socket.subscribe("a", all.replace("\"", "\\\""));
      open(
          IMPATIENT,
          "GET /graphql?query=" + URLEncoder.encode(all, UTF_8),
          "",
          TOKEN,
          "Accept: text/event-stream");

      await()
          .atMost(Duration.ofSeconds(30))
          .until(
              () ->
                  Stream.of("OK", "CANCELLED")
                      .allMatch(outcome -> endedSubscriptions(outcome) == 1));
      await().until(() -> waiting.keepAlives() > 1);

      assertThat(IMPATIENT.metric("audit_subscriptions")).isOne();
      assertThat(query.rest()).as("a response with no last chunk").doesNotEndWith("0\r\n\r\n");
    }
  }

  @Test
  void aWebSocketWorksOnAConnectionThatHasJustHadALongResponse() throws IOException {
    RawConnection connection = askForMuch(PATIENT, "application/json");
    assertThat(connection.status()).isEqualTo(200);
    connection.write(RawConnection.HANDSHAKE);
    connection.skipTo("HTTP/1.1 101");

    // One text frame of 15 bytes, with a mask of zeros.
    connection.write("\u0081\u008f\0\0\0\0{\"type\":\"ping\"}");

    assertThatNoException().isThrownBy(() -> connection.skipTo("pong"));
  }
}
