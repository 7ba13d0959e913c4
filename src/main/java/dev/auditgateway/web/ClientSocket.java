package dev.auditgateway.web;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Semaphore;
import org.apache.tomcat.util.net.ApplicationBufferHandler;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.NioEndpoint;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Tomcat's side of one connection, changed so that a stalled client holds no thread and only so
 * much heap.
 *
 * <p>Whenever Tomcat asks to be told that it can read or write, the connection is waiting for its
 * client, and joins the {@link SlowClients}.
 *
 * <p>The WebSocket API can send a part of a message, a pong or a close only by blocking. So after
 * an upgrade, a blocking write keeps what the client has not taken, and returns. {@link #whenSent}
 * tells when to write more.
 */
public final class ClientSocket extends NioEndpoint.NioSocketWrapper {

  // All measured: a socket's buffers, those for TLS, those of a request or a WebSocket, and the
  // copies of a chunk that is being sent.
  private static final long SOCKET_BYTES = 32 * 1024;
  private static final long TLS_BYTES = 64 * 1024;
  private static final long REQUEST_BYTES = 80 * 1024;
  private static final long SENDING_BYTES = 256 * 1024;

  private final ClientEndpoint endpoint;
  private final SlowClients slowClients;
  private final Semaphore blockingWrites;
  private volatile boolean hasRequestBuffers;
  private volatile boolean isWebSocket;
  private volatile boolean isInUse;
  private volatile boolean isBlocked;
  private volatile boolean isDropped;
  private volatile long unsentBytes;
  private volatile @Nullable Thread lastWriter;

  /** Null unless a WebSocket has data left to send. It changes under this object's lock. */
  private volatile Sinks.@Nullable Empty<Void> backlog;

  ClientSocket(NioChannel channel, ClientEndpoint endpoint, Semaphore blockingWrites) {
    super(channel, endpoint);
    this.endpoint = endpoint;
    this.slowClients = endpoint.slowClients();
    this.blockingWrites = blockingWrites;
  }

  void setHasRequestBuffers(boolean hasRequestBuffers) {
    this.hasRequestBuffers = hasRequestBuffers;
    if (!hasRequestBuffers) {
      forgetLastRequest();
    }
  }

  /** Tomcat leaves this reference, which leads to all of the request's buffers. */
  private void forgetLastRequest() {
    setAppReadBufHandler(ApplicationBufferHandler.EMPTY);
  }

  void becomeWebSocket() {
    forgetLastRequest();
    isWebSocket = true;
  }

  /**
   * A WebSocket always listens to its client, but is not waiting for it while an operation runs.
   */
  public void setInUse(boolean isInUse) {
    this.isInUse = isInUse;
    waitToRead();
  }

  void waitToRead() {
    if (backlog != null) {
      waitToWrite();
    } else if (isInUse) {
      slowClients.leave(this);
    } else {
      slowClients.enter(this, bufferBytes());
    }
  }

  private void waitToWrite() {
    slowClients.enter(this, bufferBytes() + SENDING_BYTES + unsentBytes);
  }

  private long bufferBytes() {
    return SOCKET_BYTES
        + (endpoint.isSSLEnabled() ? TLS_BYTES : 0)
        + (hasRequestBuffers ? REQUEST_BYTES : 0);
  }

  @Override
  public void registerReadInterest() {
    waitToRead();
    super.registerReadInterest();
  }

  @Override
  public void registerWriteInterest() {
    if (!isBlocked) { // A blocked thread has the socket's lock, so it could not be dropped.
      waitToWrite();
    }
    super.registerWriteInterest();
  }

  /**
   * In a rush of connections, this one may have been waiting for Tomcat, and not for its client.
   */
  void dropIfStalled() {
    if (super.hasDataToWrite() || !hasInput()) {
      drop();
    }
  }

  private boolean hasInput() {
    try {
      SocketChannel channel = getSocket().getIOChannel();
      return channel != null && channel.socket().getInputStream().available() > 0;
    } catch (IOException gone) {
      return false;
    }
  }

  /** Ends the connection as a time-out would. A response that is under way cannot look complete. */
  private void drop() {
    isDropped = true;
    setError(new SocketTimeoutException("The client has stalled"));
    endpoint.closeFirst(this);
  }

  @Override
  protected void writeNonBlocking(ByteBuffer from) throws IOException {
    lastWriter = Thread.currentThread();
    super.writeNonBlocking(from);
  }

  /**
   * Tomcat asks this after each non-blocking write, and would leave the end of the data for another
   * thread to send. Sending it now saves that hand-over, and leaves only true stalls waiting.
   */
  @Override
  public boolean hasDataToWrite() {
    if (!Thread.currentThread().equals(lastWriter)) {
      return super.hasDataToWrite();
    }
    lastWriter = null;
    try {
      return flushNonBlocking();
    } catch (IOException gone) {
      return true; // Tomcat's own attempt then fails too.
    }
  }

  /** The actuator and the pages write by blocking. Only so many may wait for a client at once. */
  @Override
  protected void doWrite(boolean block, ByteBuffer from) throws IOException {
    if (isDropped) {
      throw new ClosedChannelException();
    }
    super.doWrite(false, from);
    if (!block || (!from.hasRemaining() && getSocket().getOutboundRemaining() == 0)) {
      return;
    }
    if (!blockingWrites.tryAcquire()) {
      isDropped = true;
      throw new SocketTimeoutException("Too many threads are waiting for clients");
    }
    isBlocked = true;
    try {
      super.doWrite(true, from);
    } catch (IOException failure) {
      isDropped = true;
      throw failure;
    } finally {
      isBlocked = false;
      blockingWrites.release();
    }
  }

  /** With it, a WebSocket's writes would go round the methods below. */
  @Override
  public boolean hasAsyncIO() {
    return !isWebSocket && super.hasAsyncIO();
  }

  @Override
  protected void writeBlocking(ByteBuffer from) throws IOException {
    if (!isWebSocket) {
      super.writeBlocking(from);
      return;
    }
    synchronized (this) {
      if (isDropped || isClosed()) {
        throw new ClosedChannelException();
      }
      unsentBytes += from.remaining();
      writeNonBlocking(from);
    }
  }

  @Override
  protected void flushBlocking() throws IOException {
    if (!isWebSocket) {
      super.flushBlocking();
      return;
    }
    synchronized (this) {
      if (backlog != null) {
        waitToWrite();
      } else if (flushSome()) {
        backlog = Sinks.empty();
        registerWriteInterest();
      }
    }
  }

  /** Returns whether any data is left. */
  private boolean flushSome() throws IOException {
    boolean hasDataLeft = flushNonBlocking();
    unsentBytes = hasDataLeft ? unsentBytes : 0;
    return hasDataLeft;
  }

  boolean hasBacklog() {
    return backlog != null;
  }

  /** Call this when the client has made room. */
  void sendBacklog() {
    Sinks.Empty<Void> sent;
    synchronized (this) {
      try {
        if (flushSome()) {
          registerWriteInterest();
          return;
        }
      } catch (IOException gone) {
        drop();
        return;
      }
      sent = backlog;
      backlog = null;
    }
    waitToRead();
    if (sent != null) {
      sent.tryEmitEmpty();
    }
  }

  /** Completes once all that a WebSocket has written has left the gateway, or the socket closes. */
  public Mono<Void> whenSent() {
    Sinks.Empty<Void> sent = backlog;
    return sent == null || isClosed() ? Mono.empty() : sent.asMono();
  }

  /** The response is cut anyway, and the system would keep megabytes of it for the client. */
  private void discardUnsentData() {
    try {
      getSocket().getIOChannel().setOption(StandardSocketOptions.SO_LINGER, 0);
    } catch (IOException gone) {
      // There is nothing left to discard.
    }
  }

  @Override
  protected void doClose() {
    if (isDropped && super.hasDataToWrite()) {
      discardUnsentData();
    }
    super.doClose();
    slowClients.leave(this);
    Sinks.Empty<Void> sent = backlog;
    if (sent != null) {
      sent.tryEmitEmpty();
    }
  }
}
