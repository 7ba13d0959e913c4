package dev.auditgateway.web;

import graphql.ExecutionResult;
import graphql.language.OperationDefinition;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import org.reactivestreams.Publisher;
import org.springframework.graphql.execution.SubscriptionPublisherException;
import org.springframework.graphql.server.WebGraphQlHandler;
import org.springframework.graphql.server.WebGraphQlResponse;
import org.springframework.graphql.server.webmvc.AbstractGraphQlHttpHandler;
import org.springframework.http.converter.HttpMessageNotWritableException;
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

  private static final Message KEEP_ALIVE = stream -> stream.comment("").send();
  private static final Message COMPLETE = stream -> stream.event("complete").data("");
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
    Flux<Message> keepAlives =
        Flux.interval(Duration.ZERO, keepAlive).onBackpressureDrop().map(tick -> KEEP_ALIVE);
    Flux<Message> messages =
        response
            .flatMapMany(SseHandler::results)
            .<Message>map(result -> stream -> stream.event("next").data(result))
            .publish(
                results ->
                    Flux.merge(1, results, keepAlives.takeUntilOther(results.ignoreElements())),
                1)
            .concatWithValues(COMPLETE)
            .publishOn(writers, 1);
    return ServerResponse.sse(
        stream -> {
          Disposable sending =
              messages
                  .takeWhile(message -> send(stream, message))
                  .doOnTerminate(stream::complete)
                  .subscribe();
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

  /** Returns false if the client has gone. */
  private static boolean send(ServerResponse.SseBuilder stream, Message message) {
    try {
      message.writeTo(stream);
      return true;
    } catch (IOException | HttpMessageNotWritableException | IllegalStateException gone) {
      return false;
    }
  }

  private interface Message {
    void writeTo(ServerResponse.SseBuilder stream) throws IOException;
  }

  @Override
  public void close() {
    writers.dispose();
  }
}
