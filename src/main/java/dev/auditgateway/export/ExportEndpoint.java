package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.auditgateway.access.CallerAuthenticator;
import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.auditlog.Warning;
import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationLog;
import dev.auditgateway.settings.GatewayName;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.web.ErrorResponses;
import dev.auditgateway.web.HttpExchange;
import dev.auditgateway.web.NonBlockingIo;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.http.ContentDisposition;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Serves an export. A failure before the first byte is an HTTP error; a later failure aborts the
 * response.
 */
@Component
class ExportEndpoint {
  private static final DateTimeFormatter FILE_NAME_TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final CallerAuthenticator authenticator;
  private final AuditLog auditLog;
  private final NonBlockingIo io;
  private final OperationLog operations;
  private final GatewayName gateway;
  private final Clock clock;

  ExportEndpoint(
      CallerAuthenticator authenticator,
      AuditLog auditLog,
      NonBlockingIo io,
      OperationLog operations,
      GatewayName gateway,
      Clock clock) {
    this.authenticator = authenticator;
    this.auditLog = auditLog;
    this.io = io;
    this.operations = operations;
    this.gateway = gateway;
    this.clock = clock;
  }

  void handle(ExportRoute route, HttpServletRequest request, HttpServletResponse response)
      throws ServletException, IOException {
    try {
      Mono<Caller> identified =
          authenticator.identify(
              BearerTokens.inHeader(request.getHeader(HttpHeaders.AUTHORIZATION)),
              request.getRemoteAddr());
      if (ExportRefusals.admits(request, response)) {
        String query = request.getQueryString();
        io.serve(
            request,
            response,
            exchange ->
                identified
                    .map(caller -> answer(caller, query, route, exchange))
                    .onErrorResume(
                        AuditException.class, reason -> Mono.just(refuse(reason, exchange)))
                    .flatMap(answering -> answering));
      }
    } catch (AuditException reason) {
      ErrorResponses.send(response, ExportRefusals.statusOf(reason), reason);
    }
  }

  private Mono<Void> answer(
      Caller caller, @Nullable String query, ExportRoute route, HttpExchange exchange) {
    OperationLog.Entry entry =
        operations.begin(caller, exchange.clientAddress(), exchange.requestHeaders());
    // If the export neither finishes nor fails, the client cancelled it.
    AtomicReference<String> outcome = new AtomicReference<>(OperationLog.CANCELLED);
    Warnings warnings = auditLog.newWarnings();
    return Flux.defer(
            () -> {
              caller.checkAuthorized(clock.instant());
              return route
                  .producer()
                  .produce(new ExportCall(caller, query, warnings, entry.trace()));
            })
        .onErrorMap(GraphQlErrors::explain)
        .doOnError(AuditException.class, reason -> outcome.set(reason.code().name()))
        .timeout(
            whenClientLeaves(exchange),
            chunk -> Mono.never(),
            Mono.error(ExportEndpoint::clientLeft))
        .switchOnFirst(
            (first, chunks) ->
                first.getThrowable() instanceof AuditException reason
                    ? refuse(reason, exchange)
                    : send(chunks, route, warnings.take(), exchange)
                        .doOnSuccess(sent -> outcome.set(OperationLog.OK)),
            false)
        .then()
        .doFinally(signal -> entry.end("export", route.operation(), requireNonNull(outcome.get())));
  }

  /** Groups have no first chunk until every event has been counted, which can take long. */
  private static Flux<Long> whenClientLeaves(HttpExchange exchange) {
    return Flux.interval(Duration.ofSeconds(1)).filter(tick -> exchange.hasClientLeft());
  }

  private static IOException clientLeft() {
    return new IOException("The client has left");
  }

  private static Mono<Void> refuse(AuditException reason, HttpExchange exchange) {
    return exchange.refuse(ExportRefusals.statusOf(reason), reason);
  }

  private ContentDisposition attachmentFor(ExportRoute route) {
    String name =
        "%s-%s%s.%s"
            .formatted(
                route.baseName(),
                gateway.inFileName(),
                FILE_NAME_TIME.format(clock.instant()),
                route.extension());
    // With a charset, the header gains a second parameter that an ASCII name does not need.
    boolean isAscii = US_ASCII.newEncoder().canEncode(name);
    return ContentDisposition.attachment().filename(name, isAscii ? null : UTF_8).build();
  }

  private Mono<Void> send(
      Flux<byte[]> chunks, ExportRoute route, List<Warning> warnings, HttpExchange exchange) {
    HttpHeaders headers = exchange.response().getHeaders();
    headers.setContentType(route.mediaType());
    headers.setContentDisposition(attachmentFor(route));
    if (!warnings.isEmpty()) {
      headers.set(
          HttpExchange.WARNING_HEADER,
          warnings.stream().map(warning -> warning.code().name()).distinct().collect(joining(",")));
    }
    return exchange.write(
        chunks.handle(
            (chunk, toSend) -> {
              if (chunk.length > 0) {
                toSend.next(chunk);
              } else if (exchange.hasClientLeft()) {
                toSend.error(clientLeft());
              }
            }));
  }
}
