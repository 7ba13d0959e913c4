package dev.auditgateway.web;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import jakarta.servlet.http.HttpServletRequest;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Reads the GraphQL request in a URL's parameters, or in a body as that arrives. */
@Component
class HttpRequestReader {

  /** Some clients still label a JSON body as {@code application/graphql}. */
  private static final List<MediaType> BODY_TYPES =
      List.of(MediaType.APPLICATION_JSON, new MediaType("application", "graphql"));

  private final JsonReader json;
  private final RequestLimits limits;
  private final HeapBudget heap;

  /** A request whose headers have been accepted. */
  interface PendingRequest {
    /** Reads the body and answers. The request's heap stays charged until the answer is done. */
    Mono<Void> whenRead(HttpExchange exchange, Function<GraphQlRequest, Mono<Void>> answer);
  }

  HttpRequestReader(JsonReader json, RequestLimits limits, HeapBudget heap) {
    this.json = json;
    this.limits = limits;
    this.heap = heap;
  }

  /** Checks the URL and headers, and throws if those are enough to refuse the request. */
  PendingRequest begin(HttpServletRequest head) {
    if (HttpMethod.GET.matches(head.getMethod())) {
      GraphQlRequest inUrl = toRequest(parametersOf(head));
      return (exchange, answer) -> answer.apply(inUrl);
    }
    Charset charset = contentTypeOf(head).getCharset();
    if (head.getContentLengthLong() > limits.requestBytes()) {
      throw limits.tooLarge();
    }
    return (exchange, answer) ->
        Mono.using(
            () -> new RequestBuffer(limits, heap),
            buffer ->
                gather(exchange, buffer)
                    .then(
                        Mono.fromSupplier(
                            () -> toRequest(json.read(buffer.finish(), charset, "The body"))))
                    .flatMap(answer));
  }

  private Mono<Void> gather(HttpExchange exchange, RequestBuffer buffer) {
    return exchange
        .read()
        .doOnNext(buffer::append)
        .takeUntil(
            part -> buffer.received() > limits.requestBytes() + RequestLimits.DISCARDED_BYTES)
        .then()
        .timeout(limits.stallTimeout(), Mono.error(limits::tooSlow));
  }

  private static MediaType contentTypeOf(HttpServletRequest head) {
    String encoding = head.getHeader(HttpHeaders.CONTENT_ENCODING);
    if (encoding != null && encoding.matches("(?i).*(gzip|deflate|br|zstd|compress).*")) {
      throw unsupported("A compressed request cannot be read. Send it with no `Content-Encoding`.");
    }
    try {
      MediaType type =
          MediaType.parseMediaType(
              requireNonNullElse(head.getContentType(), MediaType.APPLICATION_OCTET_STREAM_VALUE));
      if (BODY_TYPES.stream().noneMatch(known -> known.includes(type))) {
        throw unsupported(
            "Send the request as JSON, with the header `Content-Type: application/json`.");
      }
      return type;
    } catch (InvalidMediaTypeException malformed) {
      throw unsupported(
          "The `Content-Type` is malformed, or names an unknown charset. Send `application/json`, in UTF-8.");
    }
  }

  private static HttpRefusal unsupported(String message) {
    return new HttpRefusal(HttpStatus.UNSUPPORTED_MEDIA_TYPE, message);
  }

  private Map<String, @Nullable Object> parametersOf(HttpServletRequest head) {
    Map<String, @Nullable Object> members = new HashMap<>();
    try {
      for (String name : List.of("query", "operationName")) {
        members.put(name, head.getParameter(name));
      }
      for (String name : List.of("variables", "extensions")) {
        members.put(
            name, json.read(requireNonNullElse(head.getParameter(name), ""), "`" + name + "`"));
      }
    } catch (IllegalStateException undecodable) {
      throw AuditException.badInput("The URL's parameters are not percent-encoded UTF-8.");
    }
    return members;
  }

  private static GraphQlRequest toRequest(@Nullable Object json) {
    GraphQlRequest request = GraphQlRequests.from(json);
    if (request.getDocument().isEmpty()) {
      throw GraphQlRequests.noQuery();
    }
    return request;
  }
}
