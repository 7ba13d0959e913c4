package dev.auditgateway.web;

import java.time.Duration;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.AbstractProtocol;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Configures Tomcat for clients that stall or hang up, and adds the gateway's valves. */
@Component
class TomcatCustomizer implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

  /** Tomcat silently drops a stalled upload, so its time-out must come after the gateway's 408. */
  private static final Duration TIMEOUT_MARGIN = Duration.ofSeconds(2);

  /** A connection that stalls in its headers holds about half of this, unseen by the gateway. */
  private static final long HEAP_PER_CONNECTION = 96 * 1024;

  private static final int SOCKET_BUFFER_BYTES = 17 * 1024;

  private final RequestLimits limits;
  private final SlowClients slowClients;
  private final Binder settings;

  TomcatCustomizer(RequestLimits limits, SlowClients slowClients, Environment environment) {
    this.limits = limits;
    this.slowClients = slowClients;
    this.settings = Binder.get(environment);
  }

  @Override
  public void customize(TomcatServletWebServerFactory factory) {
    factory.addEngineValves(
        new UpgradeValve(), new UnreadBodyValve(limits.stallTimeout(), slowClients));
    factory.addContextCustomizers(
        context -> context.getParent().getPipeline().addValve(new PlainErrorReportValve()));
    factory.addConnectorCustomizers(
        TomcatCustomizer::disableRecycling, TomcatCustomizer::writeThrough);

    if (!isSet("server.tomcat.max-connections")) {
      factory.addConnectorCustomizers(
          connector -> fitToHeap((AbstractProtocol<?>) connector.getProtocolHandler()));
    }
    if (!isSet("server.tomcat.connection-timeout")) {
      factory.addConnectorCustomizers(
          connector -> limitStalls((AbstractProtocol<?>) connector.getProtocolHandler()));
    }
  }

  /**
   * When a client hangs up, Tomcat recycles its request while one of our threads may still be
   * writing to it. That thread's failure, or its bytes, would then reach another caller.
   */
  private static void disableRecycling(Connector connector) {
    connector.setProperty("processorCache", "0");
    connector.setProperty("socket.bufferPool", "0");
  }

  /**
   * Tomcat passes a body to the socket's buffer in slices of 8 KiB. If they fill it exactly, it
   * copies all the rest aside for another thread to send.
   */
  private static void writeThrough(Connector connector) {
    connector.setProperty("socket.appWriteBufSize", String.valueOf(SOCKET_BUFFER_BYTES));
  }

  private boolean isSet(String name) {
    return settings.bind(name, String.class).isBound();
  }

  private static void fitToHeap(AbstractProtocol<?> protocol) {
    protocol.setMaxConnections(
        (int)
            Math.min(
                protocol.getMaxConnections(),
                Runtime.getRuntime().maxMemory() / HEAP_PER_CONNECTION));
  }

  private void limitStalls(AbstractProtocol<?> protocol) {
    // Pin the keep-alive time-out, which would otherwise follow the connection time-out.
    protocol.setKeepAliveTimeout(protocol.getKeepAliveTimeout());
    protocol.setConnectionTimeout((int) limits.stallTimeout().plus(TIMEOUT_MARGIN).toMillis());
  }
}
