package dev.auditgateway.web;

import java.time.Duration;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.AbstractProtocol;
import org.springframework.boot.tomcat.autoconfigure.TomcatServerProperties;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.stereotype.Component;

/** Fits Tomcat for clients that stall or hang up, and gives it the gateway's valves. */
@Component
class TomcatCustomizer implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

  /** Tomcat would hang up on a stalled upload in silence, so the gateway's 408 must come first. */
  private static final Duration TIME_TO_REFUSE = Duration.ofSeconds(2);

  private final RequestLimits limits;
  private final TomcatServerProperties tomcat;

  TomcatCustomizer(RequestLimits limits, TomcatServerProperties tomcat) {
    this.limits = limits;
    this.tomcat = tomcat;
  }

  @Override
  public void customize(TomcatServletWebServerFactory factory) {
    factory.addEngineValves(new UnreadBodyValve(limits.stallTimeout()));
    factory.addContextCustomizers(
        context -> context.getParent().getPipeline().addValve(new PlainErrorReportValve()));
    factory.addConnectorCustomizers(TomcatCustomizer::neverRecycle);
    if (tomcat.getConnectionTimeout() == null) {
      factory.addConnectorCustomizers(
          connector -> limitStalls((AbstractProtocol<?>) connector.getProtocolHandler()));
    }
  }

  /**
   * When a client hangs up, Tomcat recycles its request while one of our threads may still be
   * writing to it. That thread's failure, or its bytes, would then reach another caller.
   */
  private static void neverRecycle(Connector connector) {
    connector.setProperty("processorCache", "0");
    connector.setProperty("socket.bufferPool", "0");
  }

  private void limitStalls(AbstractProtocol<?> protocol) {
    // Unless it is set, the time that an idle connection is kept follows the other.
    protocol.setKeepAliveTimeout(protocol.getKeepAliveTimeout());
    protocol.setConnectionTimeout((int) limits.stallTimeout().plus(TIME_TO_REFUSE).toMillis());
  }
}
