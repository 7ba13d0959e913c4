package dev.auditgateway.web;

import graphql.ExecutionResult;
import graphql.language.OperationDefinition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import org.reactivestreams.Publisher;
import org.springframework.graphql.execution.SubscriptionPublisherException;
import org.springframework.graphql.server.WebGraphQlHandler;
import org.springframework.graphql.server.WebGraphQlResponse;
import org.springframework.graphql.server.webmvc.AbstractGraphQlHttpHandler;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * GraphQL over server-sent events, as graphql-sse's "distinct connections" mode has it.
 *
 * <p>Spring's own handler writes on whichever thread has something to send, so a client that stops
 * reading can block the timers that everyone shares. Here it blocks only a writer of its own.
 */
final class SseHandler extends AbstractGraphQlHttpHandler implements AutoCloseable {

  private static final Map<String, Object> KEEP_ALIVE = Map.of();
  private static final Duration NO_TIMEOUT = Duration.ofMillis(-1);

  private final Duration keepAlive;
  private final Scheduler writers =
      Schedulers.fromExecutorService(
          Executors.newCachedThreadPool(new CustomizableThreadFactory("sse-")));

  SseHandler(WebGraphQlHandler handler, Duration keepAlive) {
    super(handler, null);
    this.keepAlive = keepAlive;
  }

  @Override
  protected Set<OperationDefinition.Operation> getSupportedOperations() {
    return Set.of(OperationDefinition.Operation.QUERY, OperationDefinition.Operation.SUBSCRIPTION);
  }

  @Override
  protected ServerResponse prepareResponse(
      ServerRequest request, Mono<WebGraphQlResponse> response) {
    // A write is also the only way to find out that the client has gone.
    Flux<Map<String, Object>> keepAlives =
        Flux.interval(Duration.ZERO, keepAlive).onBackpressureDrop().map(tick -> KEEP_ALIVE);
    Flux<Map<String, Object>> messages =
        response
            .flatMapMany(SseHandler::results)
            .publish(
                results ->
                    Flux.merge(1, results, keepAlives.takeUntilOther(results.ignoreElements())),
                1)
            .publishOn(writers, 1);
    return ServerResponse.sse(
        stream -> {
          Disposable sending =
              messages
                  .doOnNext(message -> send(stream, message))
                  .doOnComplete(() -> complete(stream))
                  .subscribe(null, failure -> stream.complete());
          stream.onError(failure -> sending.dispose()).onComplete(sending::dispose);
        },
        NO_TIMEOUT);
  }

  private static Flux<Map<String, Object>> results(WebGraphQlResponse response) {
    if (response.getExecutionResult().getData() instanceof Publisher<?> results) {
      return Flux.from(results)
          .cast(ExecutionResult.class)
          .map(ExecutionResult::toSpecification)
          .onErrorResume(
              SubscriptionPublisherException.class, failure -> Mono.just(failure.toMap()));
    }
    return Flux.just(response.toMap());
  }

  private static void send(ServerResponse.SseBuilder stream, Map<String, Object> message) {
    try {
      if (message.isEmpty()) {
        stream.comment("").send();
      } else {
        stream.event("next").data(message);
      }
    } catch (IOException gone) {
      throw new UncheckedIOException(gone);
    }
  }

  private static void complete(ServerResponse.SseBuilder stream) {
    try {
      stream.event("complete").data("");
      stream.complete();
    } catch (IOException gone) {
      throw new UncheckedIOException(gone);
    }
  }

  @Override
  public void close() {
    writers.dispose();
  }
}
