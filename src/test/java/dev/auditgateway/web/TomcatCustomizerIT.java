package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.web.tomcat.SlowClients;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.junit.jupiter.api.Test;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServer;
import org.springframework.mock.env.MockEnvironment;
import org.springframework.util.unit.DataSize;

class TomcatCustomizerIT {

  /**
   * The race that this prevents shows about once in a thousand hang-ups, too seldom to test for.
   */
  @Test
  void noConnectionInheritsAnothersObjects() throws IOException {
    Set<Object> seen = ConcurrentHashMap.newKeySet();
    TomcatServletWebServerFactory factory = new TomcatServletWebServerFactory(0);
    factory.setAddress(InetAddress.getLoopbackAddress());
    new TomcatCustomizer(
            new RequestLimits(DataSize.ofMegabytes(1), Duration.ofSeconds(20)),
            new SlowClients(),
            new MockEnvironment())
        .customize(factory);
    factory.addEngineValves(
        new ValveBase() {
          @Override
          public void invoke(Request request, Response response) {
            seen.add(response.getCoyoteResponse());
          }
        });
    WebServer server = factory.getWebServer();
    server.start();
    try {
      for (int i = 0; i < 20; i++) {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.getPort())) {
          socket.getOutputStream().write("GET / HTTP/1.0\r\n\r\n".getBytes(UTF_8));
          assertThat(socket.getInputStream()).isNotEmpty();
        }
      }
    } finally {
      server.destroy();
    }

    assertThat(seen).hasSize(20);
  }
}
