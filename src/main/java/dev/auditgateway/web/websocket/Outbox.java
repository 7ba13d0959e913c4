package dev.auditgateway.web.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.graphql.execution.ResultSizeLimiter;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.web.JsonChunks;
import dev.auditgateway.web.tomcat.ClientSocket;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketSession;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** Writes one socket's messages in order, each chunk once the client has taken the one before. */
final class Outbox {

  /** This much may be queued for a client before it is charged to the heap budget. */
  private static final long UNCHARGED_BYTES = 256 * 1024;

  private static final long ENTRY_BYTES = 1024;

  private final WebSocketSession socket;
  private final ClientSocket client;
  private final HeapBudget heap;
  private final Runnable onEnd;
  private final Sinks.Many<Mono<Void>> queue = Sinks.many().unicast().onBackpressureBuffer();
  private final AtomicLong waitingBytes = new AtomicLong();

  /** {@code onEnd} runs as soon as the socket is to be closed, or can no longer be written. */
  Outbox(WebSocketSession socket, ClientSocket client, HeapBudget heap, Runnable onEnd) {
    this.socket = socket;
    this.client = client;
    this.heap = heap;
    this.onEnd = onEnd;
    queue.asFlux().concatMap(task -> task, 0).subscribe(null, stopping -> onEnd.run());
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
                  write(first, chunks, isWanted)
                      .doOnTerminate(
                          () -> {
                            account.close();
                            waitingBytes.addAndGet(-bytes);
                            sink.success();
                          }));
          if (!isQueued) {
            account.close();
          }
        });
  }

  /** Closes the socket once the queued messages have been written. Any later message is dropped. */
  void close(CloseStatus status) {
    onEnd.run();
    synchronized (queue) {
      if (enqueue(
          Mono.<Void>fromRunnable(() -> closeNow(status)).subscribeOn(Schedulers.parallel()))) {
        queue.tryEmitComplete();
      }
    }
  }

  private boolean enqueue(Mono<Void> task) {
    synchronized (queue) {
      return queue.tryEmitNext(task).isSuccess();
    }
  }

  /** No chunk is written on the sender's thread, which holds the queue's lock. */
  private Mono<Void> write(byte[] first, JsonChunks rest, BooleanSupplier isWanted) {
    Mono<Void> parts =
        writePart(() -> first, rest)
            .then(
                Mono.defer(
                    () ->
                        rest.hasNext()
                            ? writePart(rest::next, rest).repeat(rest::hasNext).then()
                            : Mono.empty()));
    return Mono.defer(() -> socket.isOpen() && isWanted.getAsBoolean() ? parts : Mono.empty())
        .subscribeOn(Schedulers.parallel())
        .onErrorResume(
            failure -> failure instanceof IOException || failure instanceof IllegalStateException,
            gone ->
                Mono.fromRunnable(
                    () -> {
                      onEnd.run();
                      closeNow(CloseStatuses.NOT_READING);
                    }));
  }

  private Mono<Void> writePart(Supplier<byte[]> chunk, JsonChunks rest) {
    return Mono.fromCallable(
            () -> {
              String text = new String(chunk.get(), UTF_8);
              socket.sendMessage(new TextMessage(text, /* isLast= */ !rest.hasNext()));
              return client;
            })
        .flatMap(ClientSocket::whenSent);
  }

  private void closeNow(CloseStatus status) {
    try {
      socket.close(status);
    } catch (IOException | IllegalStateException gone) {
      // The socket is closed either way.
    }
  }
}
