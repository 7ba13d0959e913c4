package dev.auditgateway.web;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.web.tomcat.RequestConnection;
import java.util.Map;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A request and its response, whose bodies are read and written without blocking. */
public final class HttpExchange {

  /** Lists the codes of the warnings about a response that has no other place for them. */
  public static final String WARNING_HEADER = "Audit-Warning";

  /** A response shorter than this fits easily in Tomcat's socket buffer. */
  private static final int SHORT_BYTES = 4 * 1024;

  private final ServerHttpRequest request;
  private final ServerHttpResponse response;
  private final RequestConnection connection;
  private final String clientAddress;

  HttpExchange(
      ServerHttpRequest request,
      ServerHttpResponse response,
      RequestConnection connection,
      String clientAddress) {
    this.request = request;
    this.response = response;
    this.connection = connection;
    this.clientAddress = clientAddress;
  }

  /** The peer's address, unless Spring Boot's settings say to believe a proxy's headers. */
  public String clientAddress() {
    return clientAddress;
  }

  public HttpHeaders requestHeaders() {
    return request.getHeaders();
  }

  /** The response, for setting its status and headers. */
  public ServerHttpResponse response() {
    return response;
  }

  /** The request's body, in parts. */
  public Flux<byte[]> read() {
    return request.getBody().map(HttpExchange::bytesOf);
  }

  /**
   * Whether the client has disconnected, for a response that has nothing to write yet. Call this
   * only after the request's body has been read.
   */
  public boolean hasClientLeft() {
    return connection.hasClientLeft();
  }

  /** Answers with JSON, in one piece if it is short. */
  Mono<Void> writeJson(Map<String, Object> json) {
    JsonChunks chunks = new JsonChunks(json);
    byte[] first = chunks.next();
    if (!chunks.hasNext()) {
      response.getHeaders().setContentLength(first.length);
    }
    return write(Flux.just(first).concatWith(chunks.rest()));
  }

  /** Answers with a GraphQL error. */
  public Mono<Void> refuse(HttpStatusCode status, AuditException reason) {
    response.setStatusCode(status);
    response.getHeaders().putAll(ErrorResponses.headersFor(status, reason));
    return writeJson(ErrorResponses.toResult(reason));
  }

  /** Sends each chunk as soon as the client has taken the one before. */
  public Mono<Void> write(Flux<byte[]> chunks) {
    // Without onTerminateDetach, a response in the collector's old generation would keep its last
    // chunk alive.
    Flux<Mono<DataBuffer>> parts =
        chunks
            .map(chunk -> Mono.just(response.bufferFactory().wrap(chunk)).onTerminateDetach())
            .onTerminateDetach();
    return response.writeAndFlushWith(
        isShort() ? parts : Flux.just(Mono.<DataBuffer>empty()).concatWith(parts));
  }

  /**
   * A response that is not short has its headers flushed first. Tomcat times a stall from the
   * socket's last write, which may be long ago, so a body that filled the buffer at once would look
   * stalled.
   */
  private boolean isShort() {
    long length = response.getHeaders().getContentLength();
    return 0 <= length && length < SHORT_BYTES;
  }

  private static byte[] bytesOf(DataBuffer part) {
    byte[] bytes = new byte[part.readableByteCount()];
    part.read(bytes);
    return bytes;
  }
}
