package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.graphql.execution.GraphQlErrors;
import graphql.ExecutionResult;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Writes results as server-sent events, in graphql-sse's "distinct connections" mode. */
final class EventStream {

  private static final Chunk KEEP_ALIVE = new Chunk(":\n\n".getBytes(UTF_8), true);
  private static final Chunk COMPLETE =
      new Chunk("event:complete\ndata:\n\n".getBytes(UTF_8), true);

  private record Chunk(@SuppressWarnings("ArrayRecordComponent") byte[] bytes, boolean endsEvent) {}

  private EventStream() {}

  /**
   * Returns the bytes to send, with keep-alives between the events. Writing a keep-alive is also
   * the only way to find out that an idle client has gone.
   */
  @SuppressWarnings("ReferenceEquality") // The two fixed chunks are markers.
  static Flux<byte[]> of(Flux<ExecutionResult> results, Duration keepAlive) {
    Flux<Chunk> keepAlives = Flux.interval(keepAlive).onBackpressureDrop().map(tick -> KEEP_ALIVE);
    Flux<Chunk> events =
        results
            .onErrorResume(failure -> Mono.just(GraphQlErrors.toResult(failure)))
            .concatMap(EventStream::chunksOf, 0)
            .concatWithValues(COMPLETE);
    AtomicBoolean betweenEvents = new AtomicBoolean(true);
    return Flux.merge(1, Flux.just(KEEP_ALIVE), events, keepAlives)
        .takeUntil(chunk -> chunk == COMPLETE)
        .filter(chunk -> chunk != KEEP_ALIVE || betweenEvents.get())
        .doOnNext(chunk -> betweenEvents.set(chunk.endsEvent))
        .map(Chunk::bytes);
  }

  private static Flux<Chunk> chunksOf(ExecutionResult result) {
    JsonChunks chunks = new JsonChunks("event:next\ndata:", result.toSpecification(), "\n\n");
    return chunks.rest().map(bytes -> new Chunk(bytes, !chunks.hasNext()));
  }
}
