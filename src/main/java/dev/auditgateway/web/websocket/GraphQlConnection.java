package dev.auditgateway.web.websocket;

import dev.auditgateway.access.CallerAuthenticator;
import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.graphql.execution.OperationRunner;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.web.tomcat.ClientSocket;
import graphql.ExecutionResult;
import graphql.GraphQLError;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.graphql.execution.SubscriptionPublisherException;
import org.springframework.http.HttpHeaders;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.WebSocketSession;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The protocol's state for one socket: who is calling, and which operations are running. */
final class GraphQlConnection {

  /**
   * The most that a client may send while its token is being checked. Each message counts as its
   * own size plus {@link #BYTES_PER_MESSAGE}.
   */
  private static final int MAX_EARLY_BYTES = 64 * 1024;

  private static final int BYTES_PER_MESSAGE = 1024;

  private final HttpHeaders handshake;
  private final String address;
  private final CallerAuthenticator authenticator;
  private final OperationRunner operations;
  private final HeapBudget heap;
  private final GraphQlProperties.Websocket timing;
  private final ClientSocket client;
  private final Outbox outbox;

  /** Timers and operations. Anything added after the connection has ended is disposed at once. */
  private final Disposable.Composite work = Disposables.composite();

  private final Map<String, Disposable> running = new ConcurrentHashMap<>();
  private final Disposable initTimer;

  /**
   * Completes once the token has been accepted. Operations wait for this, since some clients
   * subscribe before they get {@code connection_ack}.
   */
  private final CompletableFuture<Caller> caller = new CompletableFuture<>();

  private volatile boolean hasSentToken;
  private long earlyBytes;
  private int operationCount;

  GraphQlConnection(
      WebSocketSession socket,
      CallerAuthenticator authenticator,
      OperationRunner operations,
      HeapBudget heap,
      GraphQlProperties.Websocket timing) {
    this.handshake = socket.getHandshakeHeaders();
    this.address = SocketRouteConfiguration.addressOf(socket);
    this.authenticator = authenticator;
    this.operations = operations;
    this.heap = heap;
    this.timing = timing;
    this.client = SocketRouteConfiguration.clientOf(socket);
    this.outbox = new Outbox(socket, client, heap, work::dispose);
    this.initTimer = closeAfter(timing.getConnectionInitTimeout(), CloseStatuses.INIT_TIMEOUT);
  }

  /** Handles one message at a time. Throws an {@link AuditException} if the token is refused. */
  void receive(ClientMessage message, long bytes) {
    if (hasSentToken && !caller.isDone()) {
      earlyBytes += bytes + BYTES_PER_MESSAGE;
    }
    if (earlyBytes > MAX_EARLY_BYTES) {
      close(CloseStatuses.NOT_INITIALISED);
    } else if (message instanceof ClientMessage.Init init) {
      initialise(init.payload());
    } else if (message instanceof ClientMessage.Subscribe subscribe) {
      subscribe(subscribe.id(), subscribe.request());
    } else if (message instanceof ClientMessage.Complete complete) {
      Optional.ofNullable(running.remove(complete.id())).ifPresent(this::stop);
    } else if (message instanceof ClientMessage.Ping ping) {
      outbox.send(Map.of("type", "pong", "payload", ping.payload())).subscribe();
    }
  }

  boolean hasEnded() {
    return work.isDisposed();
  }

  /** Stops every operation at once, and closes the socket if it is still open. */
  void close(CloseStatus status) {
    outbox.close(status);
  }

  /** Starts a timer, which {@link #stop} cancels. */
  Disposable closeAfter(Duration delay, CloseStatus status) {
    return keep(Mono.delay(delay).subscribe(due -> close(status)));
  }

  void stop(Disposable task) {
    work.remove(task);
    task.dispose();
  }

  private <T extends Disposable> T keep(T task) {
    work.add(task);
    return task;
  }

  private void initialise(Map<?, ?> payload) {
    if (hasSentToken) {
      close(CloseStatuses.SECOND_INIT);
      return;
    }
    stop(initTimer);
    hasSentToken = true;
    keep(
        authenticator
            .identifyForGraphQl(InitToken.find(payload, handshake), address)
            .subscribe(
                this::acknowledge,
                failure -> close(CloseStatuses.of(GraphQlErrors.explain(failure)))));
  }

  private void acknowledge(Caller identified) {
    outbox.send(Map.of("type", "connection_ack", "payload", Map.of())).subscribe();
    caller.complete(identified);
    Duration keepAlive = timing.getKeepAlive();
    if (keepAlive != null) {
      keep(
          Flux.interval(keepAlive)
              .onBackpressureDrop()
              .concatMap(tick -> outbox.send(Map.of("type", "ping", "payload", Map.of())), 0)
              .subscribe());
    }
  }

  private void subscribe(String id, GraphQlRequest request) {
    if (!hasSentToken) {
      close(CloseStatuses.NOT_INITIALISED);
      return;
    }
    Disposable.Swap operation = keep(Disposables.swap());
    if (running.putIfAbsent(id, operation) != null) {
      close(CloseStatuses.idInUse(id));
      return;
    }
    operation.update(
        Mono.using(
                () -> heap.open(HeapBudget.Use.RESULTS),
                account ->
                    relay(
                        id,
                        operation,
                        Mono.fromFuture(caller, /* suppressCancel= */ true)
                            .flatMap(
                                known ->
                                    operations.run(
                                        request,
                                        new OperationRunner.Origin(
                                            known, address, handshake, account, true)))))
            .doOnTerminate(() -> work.remove(operation))
            .doFirst(() -> countOperations(1))
            .doFinally(signal -> countOperations(-1))
            .subscribe());
  }

  private synchronized void countOperations(int change) {
    operationCount += change;
    client.setInUse(operationCount > 0);
  }

  /**
   * Sends an operation's results. The operation's id is freed just before the last message, so that
   * a client may reuse the id at once.
   */
  private Mono<Void> relay(String id, Disposable operation, Mono<ExecutionResult> pending) {
    BooleanSupplier isRunning = () -> !operation.isDisposed();
    // A future ignores a late cancel, so a subscription that its client ends is logged as OK.
    return Mono.fromFuture(pending::toFuture)
        .flatMapMany(GraphQlConnection::resultsOf)
        .concatMap(
            result ->
                outbox.send(
                    Map.of("id", id, "type", "next", "payload", result.toSpecification()),
                    isRunning),
            0)
        .then(Mono.just(Map.<String, Object>of("id", id, "type", "complete")))
        .onErrorResume(
            failure ->
                Mono.just(
                    Map.of(
                        "id",
                        id,
                        "type",
                        "error",
                        "payload",
                        GraphQlErrors.of(failure).stream()
                            .map(GraphQLError::toSpecification)
                            .toList())))
        .flatMap(
            last ->
                outbox.send(last, () -> isRunning.getAsBoolean() && running.remove(id, operation)));
  }

  /** A request that never ran must end with an error message, not with "complete". */
  private static Flux<ExecutionResult> resultsOf(ExecutionResult result) {
    return result.isDataPresent()
        ? OperationRunner.resultsOf(result)
        : Flux.error(new SubscriptionPublisherException(result.getErrors(), null));
  }
}
