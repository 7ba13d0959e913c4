package dev.auditgateway.web;

import dev.auditgateway.web.tomcat.RequestConnection;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.apache.coyote.ActionCode;
import org.springframework.http.HttpHeaders;

/**
 * Discards, without blocking, the body of a request that was answered unread, such as a 401. Tomcat
 * would do it on one of its few threads, which a stalled sender would then hold.
 */
final class UnreadBodyValve extends ValveBase {

  private final Duration timeout;

  UnreadBodyValve(Duration timeout) {
    super(/* asyncSupported= */ true);
    this.timeout = timeout;
  }

  @Override
  public void invoke(Request request, Response response) throws IOException, ServletException {
    RequestConnection.attachTo(request);
    getNext().invoke(request, response);
    boolean hasBody =
        request.getContentLengthLong() > 0
            || request.getHeader(HttpHeaders.TRANSFER_ENCODING) != null;
    if (!hasBody || request.isAsync() || request.isFinished()) {
      return;
    }
    boolean isUpgraded = response.getStatus() == HttpServletResponse.SC_SWITCHING_PROTOCOLS;
    if (request.getContext() == null || isUpgraded || response.isError() || response.isClosed()) {
      hangUpAfter(request); // Tomcat will not let such a request be read any further.
      return;
    }
    if (!response.isCommitted()) {
      // Lets the client see a whole answer now. The Servlet API's setter would end the exchange.
      response.getCoyoteResponse().setContentLength(response.getContentWritten());
    }
    response.flushBuffer();
    AsyncContext async = request.startAsync();
    Discarder discarder = new Discarder(request, async);
    async.setTimeout(timeout.toMillis());
    async.addListener(discarder);
    request.getInputStream().setReadListener(discarder);
  }

  private static void hangUpAfter(Request request) {
    request.getCoyoteRequest().action(ActionCode.DISABLE_SWALLOW_INPUT, null);
  }

  /** Tomcat calls it on one thread at a time. */
  private static final class Discarder implements ReadListener, AsyncListener {
    private final Request request;
    private final AsyncContext async;
    private long discarded;
    private boolean done;

    Discarder(Request request, AsyncContext async) {
      this.request = request;
      this.async = async;
    }

    @Override
    public void onDataAvailable() throws IOException {
      ServletInputStream body = request.getInputStream();
      byte[] scratch = new byte[8192];
      while (!done && body.isReady() && !body.isFinished()) {
        discarded += body.read(scratch);
        if (discarded > RequestLimits.DISCARDED_BYTES) {
          giveUp();
        }
      }
    }

    @Override
    public void onAllDataRead() {
      if (!done) {
        done = true;
        async.complete();
      }
    }

    private void giveUp() {
      hangUpAfter(request);
      onAllDataRead();
    }

    @Override
    public void onTimeout(AsyncEvent event) {
      giveUp();
    }

    @Override
    public void onError(Throwable failure) {
      giveUp();
    }

    @Override
    public void onError(AsyncEvent event) {
      giveUp();
    }

    @Override
    public void onComplete(AsyncEvent event) {}

    @Override
    public void onStartAsync(AsyncEvent event) {}
  }
}
