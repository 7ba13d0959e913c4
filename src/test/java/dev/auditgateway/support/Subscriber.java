package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A subscription over a real socket, and all that has come of it. */
public final class Subscriber implements AutoCloseable {

  /** The two protocols, graphql-sse and graphql-ws. */
  public enum Transport {
    SSE,
    WEBSOCKET
  }

  public static final String FOLLOW =
      "subscription($filter: AuditEventFilter, $after: String) { auditEventAdded(filter: $filter, after: $after) { cursor node { id actor { username } } } }";

  private static final JsonMapper JSON = JsonMapper.shared();

  private final List<Result> results = Collections.synchronizedList(new ArrayList<>());
  private final CompletableFuture<String> ending = new CompletableFuture<>();
  private final CompletableFuture<Runnable> disconnect = new CompletableFuture<>();
  private final AtomicInteger keepAlives = new AtomicInteger();

  private final HostedNames names;

  private Subscriber(HostedNames names) {
    this.names = names;
  }

  static Subscriber open(
      Transport transport, Gateway gateway, String authorization, Map<String, Object> request) {
    Subscriber subscriber = new Subscriber(gateway.names());
    if (transport == Transport.SSE) {
      new Thread(() -> subscriber.readEvents(gateway, authorization, request)).start();
    } else {
      subscriber.openSocket(gateway, authorization, request);
    }
    return subscriber;
  }

  public List<Result> results() {
    return List.copyOf(results);
  }

  /** Of the events so far, where the subscription selects {@code node { id }}. */
  public List<String> ids() {
    return results().stream()
        .map(result -> result.json().at("/data/auditEventAdded/node/id"))
        .filter(JsonNode::isString)
        .map(JsonNode::asString)
        .toList();
  }

  public void awaitIds(List<String> expected) {
    await()
        .pollInterval(Duration.ofMillis(20))
        .untilAsserted(() -> assertThat(ids()).isEqualTo(expected));
  }

  public int keepAlives() {
    return keepAlives.get();
  }

  /** "complete", "error", or an HTTP status or WebSocket close code. */
  public String awaitEnding() {
    return ending.copy().orTimeout(20, TimeUnit.SECONDS).join();
  }

  /** The last result, once the subscription has ended. */
  public Result awaitLast() {
    awaitEnding();
    return results.get(results.size() - 1);
  }

  @Override
  public void close() {
    disconnect.join().run();
  }

  private void readEvents(Gateway gateway, String authorization, Map<String, Object> request) {
    HttpRequest.Builder post =
        gateway
            .jsonRequest(HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(request)))
            .header("Accept", "text/event-stream")
            .header("Authorization", authorization);
    HttpResponse<Stream<String>> response =
        Gateway.HTTP.sendAsync(post.build(), HttpResponse.BodyHandlers.ofLines()).join();
    disconnect.complete(response.body()::close);
    if (response.statusCode() != 200) {
      ending.complete(String.valueOf(response.statusCode()));
    }
    try {
      response.body().forEach(this::readLine);
    } catch (UncheckedIOException closed) {
      ending.complete("disconnected");
    }
  }

  private void readLine(String line) {
    if (line.startsWith(":")) {
      keepAlives.incrementAndGet();
    } else if (line.matches("event: ?complete")) {
      ending.complete("complete");
    } else if (line.startsWith("data:") && line.contains("{")) {
      results.add(names.result(Result.parse(line.substring("data:".length()))));
    }
  }

  private void openSocket(Gateway gateway, String authorization, Map<String, Object> request) {
    WebSocket socket =
        Gateway.HTTP
            .newWebSocketBuilder()
            .subprotocols("graphql-transport-ws")
            .buildAsync(
                URI.create("ws://127.0.0.1:" + gateway.port() + "/graphql"),
                new SocketListener(request))
            .join();
    disconnect.complete(socket::abort);
    send(
        socket,
        Map.of("type", "connection_init", "payload", Map.of("Authorization", authorization)));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failure to send shows as the socket closing.
  private static synchronized void send(WebSocket socket, Map<String, Object> message) {
    socket.sendText(JSON.writeValueAsString(message), true).exceptionally(closed -> socket).join();
  }

  private final class SocketListener implements WebSocket.Listener {

    private final Map<String, Object> request;
    private final StringBuilder text = new StringBuilder();

    SocketListener(Map<String, Object> request) {
      this.request = request;
    }

    @Override
    public CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
      text.append(part);
      if (last) {
        read(socket, JSON.readTree(text.toString()));
        text.setLength(0);
      }
      socket.request(1);
      return null;
    }

    private void read(WebSocket socket, JsonNode message) {
      switch (message.path("type").asString()) {
        case "connection_ack" ->
            new Thread(
                    () -> send(socket, Map.of("type", "subscribe", "id", "1", "payload", request)))
                .start();
        case "next" -> results.add(names.result(new Result(message.path("payload"))));
        case "error" -> {
          results.add(new Result(JSON.createObjectNode().set("errors", message.path("payload"))));
          ending.complete("error");
        }
        case "complete" -> ending.complete("complete");
        default -> keepAlives.incrementAndGet();
      }
    }

    @Override
    public CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
      ending.complete(String.valueOf(status));
      return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable failure) {
      ending.complete("disconnected");
    }
  }
}
