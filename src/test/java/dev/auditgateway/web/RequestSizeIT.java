package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.ByteArrayInputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The default limit on a body or a WebSocket message. */
@ExtendWith(SmallHeapGateway.class)
class RequestSizeIT {
  private static final int MEBIBYTE = 1 << 20;

  private final Gateway gateway = SmallHeapGateway.get();
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = gateway.as(tenant);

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
  void aWebSocketMessageMayBeOneMebibyte() {
    try (Subscriber under =
            client.subscribe(
                Transport.WEBSOCKET, "{ __typename }", "padding", "é".repeat(MEBIBYTE / 2 - 100));
        Subscriber over =
            client.subscribe(
                Transport.WEBSOCKET, "{ __typename }", "padding", "é".repeat(MEBIBYTE / 2))) {
      under.awaitLast().assertData("{'__typename': 'Query'}");
      assertThat(over.awaitEnding()).isEqualTo("1009");
    }
  }
}
