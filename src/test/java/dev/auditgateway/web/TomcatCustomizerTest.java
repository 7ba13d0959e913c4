package dev.auditgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.junit.jupiter.api.Test;
import org.springframework.boot.tomcat.autoconfigure.TomcatServerProperties;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServer;
import org.springframework.util.unit.DataSize;

class TomcatCustomizerTest {

  /**
   * The race that this prevents shows about once in a thousand hang-ups, too seldom to test for.
   */
  @Test
  void noRequestInheritsAnothersObjects() throws IOException {
    Set<Object> seen = ConcurrentHashMap.newKeySet();
    TomcatServletWebServerFactory factory = new TomcatServletWebServerFactory(0);
    factory.setAddress(InetAddress.getLoopbackAddress());
    new TomcatCustomizer(
            new RequestLimits(DataSize.ofMegabytes(1), Duration.ofSeconds(20)),
            new TomcatServerProperties())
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
        URI.create("http://127.0.0.1:" + server.getPort()).toURL().openStream().close();
      }
    } finally {
      server.destroy();
    }

    assertThat(seen).hasSize(20);
  }
}
