package dev.auditgateway.web.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.graphql.execution.ResultSizeLimiter;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.web.JsonChunks;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketSession;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;

/**
 * Writes one socket's messages in order. The WebSocket API can send a message in parts only by
 * blocking, so the outbox borrows a thread from an unbounded pool while it has something to send.
 */
final class Outbox {

  /** This much may be queued for a client before it is charged to the heap budget. */
  private static final long UNCHARGED_BYTES = 256 * 1024;

  private static final long ENTRY_BYTES = 1024;

  private final WebSocketSession socket;
  private final HeapBudget heap;
  private final Runnable onEnd;
  private final Sinks.Many<Runnable> queue = Sinks.many().unicast().onBackpressureBuffer();
  private final AtomicLong waitingBytes = new AtomicLong();

  /** {@code onEnd} runs as soon as the socket is to be closed, or can no longer be written. */
  Outbox(WebSocketSession socket, HeapBudget heap, Scheduler writers, Runnable onEnd) {
    this.socket = socket;
    this.heap = heap;
    this.onEnd = onEnd;
    queue.asFlux().publishOn(writers, 1).subscribe(Runnable::run, stopping -> onEnd.run());
  }

  Mono<Void> send(Map<String, ?> message) {
    return send(message, () -> true);
  }

  /** Completes once the message is written, or dropped because it is no longer wanted by then. */
  Mono<Void> send(Map<String, ?> message, BooleanSupplier isWanted) {
    return Mono.create(
        sink -> {
          JsonChunks chunks = new JsonChunks(message);
          byte[] first = chunks.next();
          // A longer message keeps its result in memory. Large results are already charged.
          long bytes =
              ENTRY_BYTES
                  + first.length
                  + (chunks.hasNext() ? ResultSizeLimiter.SMALL_RESULT_BYTES : 0);
          HeapAccount account = heap.open(HeapBudget.Use.REQUESTS);
          if (waitingBytes.getAndAdd(bytes) > UNCHARGED_BYTES && !account.tryHold(bytes)) {
            close(CloseStatuses.NOT_READING);
            return;
          }
          boolean isQueued =
              enqueue(
                  () -> {
                    try (account) {
                      if (socket.isOpen() && isWanted.getAsBoolean()) {
                        write(first, chunks);
                      }
                    }
                    waitingBytes.addAndGet(-bytes);
                    sink.success();
                  });
          if (!isQueued) {
            account.close();
          }
        });
  }

  /** Closes the socket after what is already waiting. Nothing is sent after this. */
  void close(CloseStatus status) {
    onEnd.run();
    synchronized (queue) {
      if (enqueue(() -> closeNow(status))) {
        queue.tryEmitComplete();
      }
    }
  }

  private boolean enqueue(Runnable task) {
    synchronized (queue) {
      return queue.tryEmitNext(task).isSuccess();
    }
  }

  private void write(byte[] first, JsonChunks rest) {
    try {
      writePart(first, !rest.hasNext());
      while (rest.hasNext()) {
        writePart(rest.next(), !rest.hasNext());
      }
    } catch (IOException | IllegalStateException goneOrStalled) {
      onEnd.run();
      closeNow(CloseStatuses.NOT_READING);
    }
  }

  private void writePart(byte[] chunk, boolean isLast) throws IOException {
    socket.sendMessage(new TextMessage(new String(chunk, UTF_8), isLast));
  }

  private void closeNow(CloseStatus status) {
    try {
      socket.close(status);
    } catch (IOException | IllegalStateException gone) {
      // It is closed either way.
    }
  }
}
