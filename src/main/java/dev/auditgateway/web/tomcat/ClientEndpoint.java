package dev.auditgateway.web.tomcat;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.NioEndpoint;
import org.apache.tomcat.util.net.SocketBufferHandler;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;
import org.jspecify.annotations.Nullable;

/**
 * Accepts one port's connections as {@link ClientSocket}s, and makes room when the port is full.
 */
final class ClientEndpoint extends NioEndpoint {

  private static final int SHARE_DROPPED_AT_ONCE = 16;
  private static final long MILLIS_BETWEEN_DROPS = 10;

  /**
   * Tomcat passes a body to the socket's buffer in slices of 8 KiB. If they fill it exactly, it
   * copies all the rest aside for another thread to send.
   */
  private static final int WRITE_BUFFER_BYTES = 17 * 1024;

  private final Semaphore blockedThreads = new Semaphore(0);
  private final Queue<ClientSocket> dropped = new ConcurrentLinkedQueue<>();
  private @Nullable SlowClients slowClients;

  void reportTo(SlowClients slowClients) {
    this.slowClients = slowClients;
    blockedThreads.release(Math.max(1, getMaxThreads() / 2));
  }

  /** The permits to block on a client. There are enough for half of Tomcat's threads. */
  Semaphore blockedThreads() {
    return blockedThreads;
  }

  SlowClients slowClients() {
    return requireNonNull(slowClients);
  }

  @Override
  protected void countUpOrAwaitConnection() throws InterruptedException {
    while (getMaxConnections() > 0 && getConnectionCount() >= getMaxConnections()) {
      slowClients().dropStalled(1 + getMaxConnections() / SHARE_DROPPED_AT_ONCE);
      Thread.sleep(MILLIS_BETWEEN_DROPS);
    }
    super.countUpOrAwaitConnection();
  }

  /**
   * Differs from Tomcat's method in two ways: it creates a {@link ClientSocket}, and it never
   * reuses another client's buffers.
   */
  @Override
  protected boolean setSocketOptions(SocketChannel accepted) {
    NioChannel channel =
        createChannel(
            new SocketBufferHandler(
                socketProperties.getAppReadBufSize(), WRITE_BUFFER_BYTES, /* direct= */ false));
    ClientSocket socket = new ClientSocket(channel, this);
    connections.put(accepted, socket);
    try {
      channel.reset(accepted, socket);
      accepted.configureBlocking(false);
      socketProperties.setProperties(accepted.socket());
    } catch (IOException gone) {
      return false; // Tomcat then closes it.
    }
    socket.setReadTimeout(getConnectionTimeout());
    socket.setWriteTimeout(getConnectionTimeout());
    socket.setKeepAliveLeft(getMaxKeepAliveRequests());
    socket.updateWait();
    getPoller().register(socket);
    return true;
  }

  /**
   * Closes the socket ahead of all other work, since that work may need the heap that the socket
   * holds.
   */
  void closeFirst(ClientSocket socket) {
    dropped.add(socket);
    processSocket(socket, SocketEvent.ERROR, /* dispatch= */ true);
  }

  @Override
  public boolean processSocket(
      @Nullable SocketWrapperBase<NioChannel> wrapper, SocketEvent event, boolean dispatch) {
    if (!dispatch || !(wrapper instanceof ClientSocket socket)) {
      return super.processSocket(wrapper, event, dispatch);
    }
    slowClients().leave(socket);
    try {
      socket.execute(() -> process(socket, event));
      return true;
    } catch (RejectedExecutionException stopping) {
      return false;
    }
  }

  private void process(ClientSocket socket, SocketEvent event) {
    for (ClientSocket next = dropped.poll(); next != null; next = dropped.poll()) {
      super.processSocket(next, SocketEvent.ERROR, /* dispatch= */ false);
    }
    if (event == SocketEvent.OPEN_WRITE && socket.hasBacklog()) {
      socket.resumeSending();
    } else {
      super.processSocket(socket, event, /* dispatch= */ false);
    }
  }
}
