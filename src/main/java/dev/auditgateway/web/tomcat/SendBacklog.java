package dev.auditgateway.web.tomcat;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * What a WebSocket has written and its client has yet to take. The WebSocket API can send a part of
 * a message, a pong or a close only by blocking. Those writes come here instead, and return at
 * once.
 */
final class SendBacklog {
  private final ClientSocket socket;
  private volatile long bytes;

  /** Null while there is no backlog. It changes under this object's lock. */
  private volatile Sinks.@Nullable Empty<Void> sent;

  SendBacklog(ClientSocket socket) {
    this.socket = socket;
  }

  boolean isEmpty() {
    return sent == null;
  }

  /** All that has been written since the backlog was last empty. */
  long bytes() {
    return bytes;
  }

  Mono<Void> whenSent() {
    Sinks.Empty<Void> pending = sent;
    return pending == null ? Mono.empty() : pending.asMono();
  }

  synchronized void write(ByteBuffer from) throws IOException {
    bytes += from.remaining();
    socket.write(/* block= */ false, from);
  }

  synchronized void flush() throws IOException {
    if (!isEmpty()) {
      socket.updateWait(); // The backlog has grown.
    } else if (sendSome()) {
      sent = Sinks.empty();
      socket.registerWriteInterest();
    }
  }

  /** Call this when the client has made room. */
  void resume() throws IOException {
    Sinks.Empty<Void> done;
    synchronized (this) {
      if (sendSome()) {
        socket.registerWriteInterest();
        return;
      }
      done = sent;
      sent = null;
    }
    socket.updateWait();
    complete(done);
  }

  /** Wakes any sender that is waiting, which then finds that the socket has closed. */
  void abandon() {
    complete(sent);
  }

  private static void complete(Sinks.@Nullable Empty<Void> pending) {
    if (pending != null) {
      pending.tryEmitEmpty();
    }
  }

  /** Returns whether any data is left. */
  private boolean sendSome() throws IOException {
    boolean hasDataLeft = socket.flush(/* block= */ false);
    if (!hasDataLeft) {
      bytes = 0;
    }
    return hasDataLeft;
  }
}
