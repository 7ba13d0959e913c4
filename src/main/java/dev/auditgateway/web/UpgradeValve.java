package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.springframework.beans.DirectFieldAccessor;

/**
 * Makes sure that a new WebSocket is read. If its handshake comes close behind a non-blocking
 * response on the same connection, Tomcat handles both in one write event, after which it does not
 * listen for input.
 */
final class UpgradeValve extends ValveBase {

  UpgradeValve() {
    super(/* asyncSupported= */ true);
  }

  @Override
  public void invoke(Request request, Response response) throws IOException, ServletException {
    getNext().invoke(request, response);
    if (response.getStatus() == HttpServletResponse.SC_SWITCHING_PROTOCOLS) {
      // Tomcat has no public access to the socket. The event waits until the upgrade is complete.
      Object socket =
          new DirectFieldAccessor(request.getCoyoteRequest())
              .getPropertyValue("hook.socketWrapper");
      ((SocketWrapperBase<?>) requireNonNull(socket))
          .processSocket(SocketEvent.OPEN_READ, /* dispatch= */ true);
    }
  }
}
