package dev.auditgateway.demo;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Serves a {@link DemoLog} as the REST API does. */
final class DemoServer implements AutoCloseable {

  private static final JsonMapper JSON = JsonMapper.shared();
  private static final int DEFAULT_LIMIT = 128;

  private final DemoLog log;
  private final HttpServer server;

  DemoServer(DemoLog log) throws IOException {
    // Otherwise the JDK's server holds back each body until its headers are acknowledged.
    System.setProperty("sun.net.httpserver.nodelay", "true");
    this.log = log;
    this.server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/api/v1/audit_events/query", this::answer);
    server.start();
  }

  String url() {
    return "http://localhost:" + server.getAddress().getPort();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      int status = 200;
      Map<String, Object> response;
      try {
        response = page(JSON.readTree(exchange.getRequestBody()));
      } catch (IllegalArgumentException | DateTimeException | JacksonException malformed) {
        status = 400;
        response = Map.of("status", "error", "message", "Malformed request");
      }
      byte[] body = JSON.writeValueAsBytes(response);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(status, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  private Map<String, Object> page(JsonNode request) {
    int limit = request.path("limit").asInt(DEFAULT_LIMIT);
    JsonNode bounds = request.path("filter").path("timestamp");
    TimeRange range =
        TimeRange.between(instant(bounds.path("minimum")), instant(bounds.path("maximum")));
    if (request.has("continuation")) {
      range = range.notBefore(Long.parseLong(request.path("continuation").asString()));
    }
    List<Long> seconds = log.secondsWithAnEvent(range).limit(limit + 1L).boxed().toList();
    List<Map<String, Object>> events = seconds.stream().limit(limit).map(log::eventAt).toList();
    Map<String, Object> response = new LinkedHashMap<>(log.sideTables());
    response.put("status", "ok");
    response.put("audit_events", events);
    if (seconds.size() > limit) {
      response.put("continuation", seconds.get(limit).toString());
    }
    return response;
  }

  private static @Nullable Instant instant(JsonNode bound) {
    return bound.isMissingNode() ? null : Instant.parse(bound.asString());
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
