package dev.auditgateway.web.tomcat;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Authority;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.RawConnection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLEngine;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.tls.HandshakeCertificates;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** As {@link FullPortIT}, with connections that stall in the TLS handshake. */
class TlsStallIT {

  private static final int MAX_CONNECTIONS = 12;
  private static final Authority AUTHORITY = new Authority();
  private static final HandshakeCertificates TRUST =
      new HandshakeCertificates.Builder()
          .addTrustedCertificate(AUTHORITY.own.certificate())
          .build();

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start(
          "server.ssl.certificate=" + AUTHORITY.server.certificatePem(),
          "server.ssl.certificate-private-key=" + AUTHORITY.server.privateKeyPkcs8Pem(),
          "management.server.port=0",
          "server.tomcat.max-connections=" + MAX_CONNECTIONS,
          "server.tomcat.threads.max=2",
          "server.tomcat.threads.min-spare=2",
          "server.shutdown=immediate",
          "audit.limits.stall-timeout=10m");

  private final List<RawConnection> stalled = new ArrayList<>();

  @AfterEach
  void closeAll() throws IOException {
    for (RawConnection connection : stalled) {
      connection.close();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 50, 100})
  void bothPortsAnswerANewClient(int percentOfHelloSent) throws IOException {
    String hello = clientHello();
    for (Gateway port : List.of(GATEWAY, GATEWAY.management())) {
      for (int i = 0; i < MAX_CONNECTIONS + 2; i++) {
        RawConnection connection = new RawConnection(port);
        stalled.add(connection);
        connection.write(hello.substring(0, hello.length() * percentOfHelloSent / 100));
      }
    }

    assertThat(get(GATEWAY.management(), "/actuator/health/liveness")).contains("UP");
    assertThat(get(GATEWAY, "/graphql?query=%7B__typename%7D")).contains("\"Query\"");
  }

  private static String clientHello() throws IOException {
    SSLEngine client = TRUST.sslContext().createSSLEngine();
    client.setUseClientMode(true);
    ByteBuffer hello = ByteBuffer.allocate(client.getSession().getPacketBufferSize());
    client.wrap(ByteBuffer.allocate(0), hello);
    return ISO_8859_1.decode(hello.flip()).toString();
  }

  /** On a new connection, which has to wait its turn. */
  private static String get(Gateway port, String path) throws IOException {
    OkHttpClient client =
        new OkHttpClient.Builder()
            .sslSocketFactory(TRUST.sslSocketFactory(), TRUST.trustManager())
            .build();
    Request request =
        new Request.Builder()
            .url("https://localhost:" + port.port() + path)
            .header("Connection", "close")
            .build();
    try (Response response = client.newCall(request).execute()) {
      return response.body().string();
    }
  }
}
