package dev.auditgateway.destination.sink;

import dev.auditgateway.upstream.http.ProxyRoutes;
import dev.auditgateway.upstream.http.ProxyServer;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSocket;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okio.AsyncTimeout;
import okio.Buffer;

/** One TCP or TLS connection, on which every step has the endpoint's timeout. */
final class SyslogConnection implements AutoCloseable {

  /**
   * How long to listen before closing. If the receiver closed the connection during the last write,
   * that becomes known in this time.
   */
  private static final int QUIET_MILLIS = 250;

  /** The buffer is small, so that a slow receiver can empty it within the timeout. */
  private static final int SEND_BUFFER_BYTES = 128 * 1024;

  private final Endpoint endpoint;
  private final long openedAt = System.nanoTime();
  private final Socket tcp = new Socket();
  private Socket socket = tcp;

  /**
   * Ends a step that takes too long, since a socket has no timeout for writes. It closes the TCP
   * socket, because a TLS socket cannot be closed during a write.
   */
  private final AsyncTimeout watchdog =
      new AsyncTimeout() {
        @Override
        protected void timedOut() {
          close();
        }
      };

  private interface Step {
    void run() throws IOException;
  }

  SyslogConnection(Endpoint endpoint) {
    this.endpoint = endpoint;
    watchdog.timeout(endpoint.client().callTimeoutMillis(), TimeUnit.MILLISECONDS);
  }

  Duration age() {
    return Duration.ofNanos(System.nanoTime() - openedAt);
  }

  void connect() throws IOException {
    HttpUrl url = endpoint.url();
    ProxyServer proxy =
        endpoint.client().proxySelector() instanceof ProxyRoutes routes
            ? routes.serverFor(url)
            : null;
    tcp.setSendBufferSize(SEND_BUFFER_BYTES);
    tcp.setTcpNoDelay(true);
    withTimeout(
        () -> {
          if (proxy == null) {
            tcp.connect(new InetSocketAddress(url.host(), url.port()));
          } else {
            proxy.tunnel(tcp, url.host(), url.port());
          }
          if (url.isHttps()) {
            startTls(url);
          }
        });
  }

  private void startTls(HttpUrl url) throws IOException {
    OkHttpClient client = endpoint.client();
    SSLSocket tls =
        (SSLSocket) client.sslSocketFactory().createSocket(tcp, url.host(), url.port(), true);
    tls.startHandshake();
    if (!client.hostnameVerifier().verify(url.host(), tls.getSession())) {
      throw new SSLPeerUnverifiedException("The certificate is for another host name");
    }
    socket = tls;
  }

  void write(Buffer frames) throws IOException {
    withTimeout(() -> frames.writeTo(socket.getOutputStream()));
  }

  /** Closes this side, and returns only if the receiver has then closed its own. */
  void finish() throws IOException {
    withTimeout(
        () -> {
          if (isClosedWithin(QUIET_MILLIS)) {
            throw new EOFException("The receiver closed the connection first");
          }
          socket.shutdownOutput();
          if (!isClosedWithin(endpoint.client().callTimeoutMillis())) {
            throw new SocketTimeoutException();
          }
        });
  }

  private boolean isClosedWithin(int millis) throws IOException {
    socket.setSoTimeout(millis);
    try {
      if (socket.getInputStream().read() >= 0) {
        throw new ProtocolException("The receiver answered, which no syslog receiver does");
      }
      return true;
    } catch (SocketTimeoutException stillOpen) {
      return false;
    }
  }

  private void withTimeout(Step step) throws IOException {
    watchdog.enter();
    try {
      step.run();
    } catch (IOException failure) {
      throw watchdog.exit() ? new SocketTimeoutException() : failure;
    } finally {
      watchdog.exit();
    }
  }

  /** Any thread may call this, to make a step that is under way fail. */
  @Override
  public void close() {
    try {
      tcp.close();
    } catch (IOException failure) {
      // The socket is being discarded anyway.
    }
  }
}
