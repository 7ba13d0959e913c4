package dev.auditgateway.support;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.WebSocket;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A WebSocket whose messages a test writes and reads by hand. */
public final class SocketClient implements WebSocket.Listener, AutoCloseable {

  private final BlockingQueue<String> messages = new LinkedBlockingQueue<>();
  private final CompletableFuture<String> closing = new CompletableFuture<>();
  private final StringBuilder text = new StringBuilder();
  private final WebSocket socket;
  private volatile boolean isReading = true;

  public SocketClient(Gateway gateway) {
    this(gateway, "graphql-transport-ws");
  }

  public SocketClient(Gateway gateway, String protocol, String... others) {
    socket =
        Gateway.HTTP
            .newWebSocketBuilder()
            .subprotocols(protocol, others)
            .buildAsync(URI.create("ws://127.0.0.1:" + gateway.port() + "/graphql"), this)
            .join();
  }

  /** One whose token has been accepted. */
  public static SocketClient initialised(Gateway gateway, String token) {
    SocketClient client = new SocketClient(gateway);
    client.send(
        "{'type': 'connection_init', 'payload': {'Authorization': 'Bearer " + token + "'}}");
    assertThat(client.next().path("type").asString()).isEqualTo("connection_ack");
    return client;
  }

  public WebSocket socket() {
    return socket;
  }

  /** The JSON may have single quotes. */
  public SocketClient send(String json) {
    socket.sendText(json.replace('\'', '"'), true).exceptionally(closed -> socket).join();
    return this;
  }

  public SocketClient subscribe(String id, String document) {
    return send(
        "{'type': 'subscribe', 'id': '%s', 'payload': {'query': '%s'}}".formatted(id, document));
  }

  public JsonNode next() {
    try {
      return JsonMapper.shared()
          .readTree(requireNonNull(messages.poll(20, TimeUnit.SECONDS), "No message came"));
    } catch (InterruptedException stopped) {
      throw new IllegalStateException(stopped);
    }
  }

  /** The type and id of the next message, as in "next a". */
  public String nextKind() {
    JsonNode message = next();
    return (message.path("type").asString() + " " + message.path("id").asString("")).strip();
  }

  /** The close code and reason. */
  public String awaitClose() {
    return closing.copy().orTimeout(20, TimeUnit.SECONDS).join();
  }

  public void stopReading() {
    isReading = false;
  }

  @Override
  public CompletionStage<?> onText(WebSocket source, CharSequence part, boolean last) {
    text.append(part);
    if (last) {
      messages.add(text.toString());
      text.setLength(0);
    }
    if (isReading) {
      source.request(1);
    }
    return null;
  }

  @Override
  public CompletionStage<?> onClose(WebSocket unused, int status, String reason) {
    closing.complete(status + " " + reason);
    return null;
  }

  @Override
  public void onError(WebSocket unused, Throwable failure) {
    closing.complete("disconnected");
  }

  @Override
  public void close() {
    socket.abort();
  }
}
