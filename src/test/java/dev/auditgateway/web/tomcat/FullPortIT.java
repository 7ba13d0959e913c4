package dev.auditgateway.web.tomcat;

import static org.assertj.core.api.Assertions.assertThat;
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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * More connections stall than a port can hold, on a gateway that would wait ten minutes for each.
 */
class FullPortIT {

  private static final int MAX_CONNECTIONS = 12;
  private static final String HEAD = " HTTP/1.1\r\nHost: localhost\r\n";
  private static final String STALLED_BODY =
      HEAD + "Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{";
  private static final FakeTenant TENANT = FakeUpstream.tenant(Logs.steady(1000));

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start(
          "REINFER_TOKEN=" + TENANT.token(),
          "management.server.port=0",
          "server.tomcat.max-connections=" + MAX_CONNECTIONS,
          "server.tomcat.keep-alive-timeout=10m",
          "server.tomcat.threads.max=2",
          "server.tomcat.threads.min-spare=2",
          "server.shutdown=immediate",
          "spring.graphql.websocket.connection-init-timeout=10m",
          "audit.limits.stall-timeout=10m");

  private enum Stage {
    BEFORE_THE_FIRST_BYTE(""),
    IN_THE_HEADERS("GET /graphql HTTP/1.1\r\nHost: loc"),
    IN_THE_BODY("POST /graphql" + STALLED_BODY),
    IN_A_BODY_THAT_THE_ACTUATOR_READS("GET /actuator/health" + STALLED_BODY),
    BETWEEN_REQUESTS("GET /nowhere" + HEAD + "\r\n"),
    IN_A_FILE(("GET /graphiql/graphiql.min.js" + HEAD + "\r\n").repeat(9)),
    AFTER_A_HANDSHAKE(RawConnection.HANDSHAKE);

    private final String sent;

    Stage(String sent) {
      this.sent = sent;
    }
  }

  private final List<AutoCloseable> opened = new ArrayList<>();

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable connection : opened) {
      connection.close();
    }
  }

  private RawConnection open(Gateway port, String sent) {
    RawConnection connection = new RawConnection(port);
    opened.add(connection);
    connection.write(sent);
    return connection;
  }

  private void fill(Gateway port, Stage stage) {
    for (int i = 0; i < MAX_CONNECTIONS + 2; i++) {
      open(port, stage.sent);
    }
  }

  /** On new connections, which have to wait their turn. */
  private void assertServes() throws IOException {
    assertThat(open(GATEWAY.management(), "GET /actuator/health" + HEAD + "\r\n").status())
        .isEqualTo(200);
    assertThat(open(GATEWAY, "GET /graphql?query=%7B__typename%7D" + HEAD + "\r\n").status())
        .isEqualTo(200);
  }

  @ParameterizedTest
  @EnumSource
  void bothPortsAnswerANewClient(Stage stage) throws IOException {
    fill(GATEWAY, stage);
    fill(GATEWAY.management(), stage);

    assertServes();
  }

  @Test
  void anIdleWebSocketMakesWayButASubscriptionDoesNot() throws IOException {
    try (Subscriber overSse = GATEWAY.anonymously().subscribe(Transport.SSE, Subscriber.FOLLOW);
        Subscriber overSocket =
            GATEWAY.anonymously().subscribe(Transport.WEBSOCKET, Subscriber.FOLLOW);
        SocketClient idle = SocketClient.initialised(GATEWAY, "anyone")) {
      await().until(() -> GATEWAY.management().metric("audit_subscriptions") == 2);

      for (int round = 0; round < 2; round++) {
        fill(GATEWAY, Stage.IN_THE_HEADERS);
        assertServes();
      }

      assertThat(idle.awaitClose()).isIn("disconnected", "1006 ");
      assertThat(GATEWAY.management().metric("audit_subscriptions")).isEqualTo(2);
      assertThat(List.of(overSse, overSocket)).flatMap(Subscriber::results).isEmpty();
    }
  }

  @Test
  void aResponseThatIsDroppedDoesNotLookComplete() throws IOException {
    TENANT.rename("x".repeat(20_000));
    RawConnection reader =
        open(
            GATEWAY,
            "GET /graphql?query=%7BauditEvents(first:1000)%7Bnodes%7Bactor%7Busername%7D%7D%7D%7D"
                + HEAD
                + "\r\n");
    assertThat(reader.status()).isEqualTo(200);

    for (int round = 0; round < 2; round++) {
      fill(GATEWAY, Stage.IN_THE_HEADERS);
      assertServes();
    }

    assertThat(reader.rest()).doesNotEndWith("0\r\n\r\n");
  }

  /** Tomcat answers a ping frame itself, on one of its two threads. */
  @Test
  void webSocketsThatReadNeitherPongsNorMessagesHoldNoThread() throws IOException {
    String pingFrames = ("\u0089\u00fd\0\0\0\0" + "x".repeat(125)).repeat(50_000);
    String pingMessage = "\u0081\u008f\0\0\0\0{\"type\":\"ping\"}";
    for (int i = 0; i < 3; i++) {
      RawConnection socket = open(GATEWAY, RawConnection.HANDSHAKE);
      assertThat(socket.status()).isEqualTo(101);
      socket.write(pingFrames + pingMessage);
    }

    assertServes();
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().values())
                    .flatMap(Arrays::asList)
                    .map(StackTraceElement::getClassName)
                    .noneMatch(name -> name.startsWith("org.apache.tomcat.websocket.WsRemote")));
  }
}
