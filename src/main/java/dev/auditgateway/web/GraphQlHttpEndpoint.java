package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.access.CallerAuthenticator;
import dev.auditgateway.access.TokenRefusedException;
import dev.auditgateway.context.Workers;
import dev.auditgateway.graphql.execution.OperationRunner;
import dev.auditgateway.graphql.execution.PublicSchema;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.text.BearerTokens;
import graphql.ExecutionResult;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.graphql.MediaTypes;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.web.HttpRequestHandler;
import reactor.core.publisher.Mono;

/**
 * GraphQL over HTTP. Spring's own handlers read and write on Tomcat's threads, and choose between
 * JSON and a stream without regard to the client's preferences.
 */
@Component
class GraphQlHttpEndpoint implements HttpRequestHandler {

  private final CallerAuthenticator authenticator;
  private final HttpRequestReader reader;
  private final OperationRunner operations;
  private final Workers workers;
  private final NonBlockingIo io;
  private final HeapBudget heap;
  private final Set<String> methods;
  private final Duration keepAlive;

  GraphQlHttpEndpoint(
      CallerAuthenticator authenticator,
      HttpRequestReader reader,
      OperationRunner operations,
      Workers workers,
      NonBlockingIo io,
      HeapBudget heap,
      GraphQlProperties properties) {
    this.authenticator = authenticator;
    this.reader = reader;
    this.operations = operations;
    this.workers = workers;
    this.io = io;
    this.heap = heap;
    this.methods = new TreeSet<>(properties.getHttp().getMethods());
    this.keepAlive = requireNonNull(properties.getHttp().getSse().getKeepAlive());
  }

  @Override
  public void handleRequest(HttpServletRequest request, HttpServletResponse response)
      throws ServletException, IOException {
    try {
      Mono<Caller> identified =
          authenticator.identifyForGraphQl(
              BearerTokens.inHeader(request.getHeader(HttpHeaders.AUTHORIZATION)),
              request.getRemoteAddr());
      if (!methods.contains(request.getMethod())) {
        listMethods(request, response);
        return;
      }
      AcceptedFormats formats = formatsOf(request);
      HttpRequestReader.PendingRequest pending = reader.begin(request);
      io.serve(
          request,
          response,
          exchange ->
              pending
                  .whenRead(
                      exchange,
                      graphQl ->
                          identified
                              .delayUntil(caller -> workers.nextTurn())
                              .flatMap(caller -> answer(graphQl, caller, formats, exchange)))
                  .onErrorResume(
                      AuditException.class,
                      reason -> exchange.refuse(HttpRefusal.statusOf(reason), reason)));
    } catch (AuditException reason) {

      ErrorResponses.send(response, HttpRefusal.statusOf(reason), reason);
    }
  }

  private void listMethods(HttpServletRequest request, HttpServletResponse response) {
    response.setHeader(HttpHeaders.ALLOW, String.join(",", methods) + ",OPTIONS");
    if (!HttpMethod.OPTIONS.matches(request.getMethod())) {
      throw new HttpRefusal(
          HttpStatus.METHOD_NOT_ALLOWED,
          "Send the request with " + String.join(" or ", methods) + ".");
    }
    response.setStatus(HttpStatus.NO_CONTENT.value());
  }

  private static AcceptedFormats formatsOf(HttpServletRequest request) {
    return AcceptedFormats.of(Collections.list(request.getHeaders(HttpHeaders.ACCEPT)))
        .orElseThrow(
            () ->
                new HttpRefusal(
                    HttpStatus.NOT_ACCEPTABLE,
                    "The `Accept` header must allow application/json, application/graphql-response+json or text/event-stream."));
  }

  private Mono<Void> answer(
      GraphQlRequest request, Caller caller, AcceptedFormats formats, HttpExchange exchange) {
    // A request that has waited may have reached the collector's old generation. From there it
    // would keep the operation's pages and result alive even as garbage, so onTerminateDetach drops
    // those references.
    return Mono.using(
            () -> heap.open(HeapBudget.Use.RESULTS),
            account -> {
              Mono<ExecutionResult> pending =
                  operations.run(
                      request,
                      new OperationRunner.Origin(
                          caller,
                          exchange.clientAddress(),
                          exchange.requestHeaders(),
                          account,
                          formats.allowsEvents()));
              return caller.mayReadOnlyTheSchema()
                  ? writeIfPublic(pending, formats.json(), exchange)
                  : write(pending, formats.json(), exchange);
            })
        .onTerminateDetach();
  }

  /** Waits for the result before it sends any header, since a stream could not turn into a 401. */
  private Mono<Void> writeIfPublic(
      Mono<ExecutionResult> pending, @Nullable MediaType jsonType, HttpExchange exchange) {
    return pending
        .filter(PublicSchema::isAnswer)
        .switchIfEmpty(Mono.error(TokenRefusedException::missing))
        .flatMap(result -> write(Mono.just(result), jsonType, exchange));
  }

  private Mono<Void> write(
      Mono<ExecutionResult> pending, @Nullable MediaType jsonType, HttpExchange exchange) {
    if (jsonType == null) {
      return writeEvents(pending, exchange);
    }
    // share() drops the reference to the operation, whose pages would otherwise stay in the heap
    // for as long as the client takes to read.
    return pending
        .map(result -> respond(result, jsonType, exchange))
        .share()
        .flatMap(writing -> writing);
  }

  private Mono<Void> respond(ExecutionResult result, MediaType jsonType, HttpExchange exchange) {
    if (result.getData() instanceof Publisher) {
      return writeEvents(Mono.just(result), exchange);
    }
    // Clients that ask for plain JSON predate the statuses of GraphQL over HTTP.
    boolean isRefused =
        !result.isDataPresent() && jsonType.equals(MediaTypes.APPLICATION_GRAPHQL_RESPONSE);
    exchange.response().setStatusCode(isRefused ? HttpStatus.BAD_REQUEST : HttpStatus.OK);
    exchange.response().getHeaders().setContentType(jsonType);
    return exchange.writeJson(result.toSpecification());
  }

  private Mono<Void> writeEvents(Mono<ExecutionResult> pending, HttpExchange exchange) {
    exchange.response().getHeaders().setContentType(MediaType.TEXT_EVENT_STREAM);
    return exchange.write(
        EventStream.of(pending.flatMapMany(OperationRunner::resultsOf), keepAlive));
  }
}
