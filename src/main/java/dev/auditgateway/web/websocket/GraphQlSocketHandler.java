package dev.auditgateway.web.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.auditgateway.access.CallerAuthenticator;
import dev.auditgateway.graphql.execution.OperationRunner;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.web.JsonReader;
import dev.auditgateway.web.RequestBuffer;
import dev.auditgateway.web.RequestLimits;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.stereotype.Component;
import org.springframework.web.socket.BinaryMessage;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.SubProtocolCapable;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketMessage;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.adapter.standard.StandardWebSocketSession;
import org.springframework.web.socket.handler.AbstractWebSocketHandler;
import reactor.core.Disposable;
import reactor.core.Disposables;
import tools.jackson.databind.json.JsonMapper;

/**
 * Gives each socket a {@link GraphQlConnection}, and feeds it whole messages. Spring's own handler
 * keeps no track of queries, so it can neither cancel one nor see its id being used twice.
 */
@Component
class GraphQlSocketHandler extends AbstractWebSocketHandler implements SubProtocolCapable {

  static final String PROTOCOL = "graphql-transport-ws";

  /**
   * The protocol of subscriptions-transport-ws. Its handshake is accepted only so that the client
   * can be told why it is refused.
   */
  private static final String OLD_PROTOCOL = "graphql-ws";

  private static final String SEND_TIMEOUT = "org.apache.tomcat.websocket.BLOCKING_SEND_TIMEOUT";

  private final CallerAuthenticator authenticator;
  private final OperationRunner operations;
  private final JsonReader json;
  private final RequestLimits limits;
  private final HeapBudget heap;
  private final GraphQlProperties.Websocket timing;
  private final Map<String, Inbox> inboxes = new ConcurrentHashMap<>();

  GraphQlSocketHandler(
      CallerAuthenticator authenticator,
      OperationRunner operations,
      JsonReader json,
      RequestLimits limits,
      HeapBudget heap,
      GraphQlProperties properties) {
    this.authenticator = authenticator;
    this.operations = operations;
    this.json = json;
    this.limits = limits;
    this.heap = heap;
    this.timing = properties.getWebsocket();
  }

  @Override
  public List<String> getSubProtocols() {
    return List.of(PROTOCOL, OLD_PROTOCOL);
  }

  /**
   * Takes a large message in parts. Raising Tomcat's limit on messages instead would give every
   * socket a buffer of that size.
   */
  @Override
  public boolean supportsPartialMessages() {
    return true;
  }

  @Override
  public void afterConnectionEstablished(WebSocketSession socket) throws IOException {
    if (OLD_PROTOCOL.equalsIgnoreCase(socket.getAcceptedProtocol())) {
      refuseOldProtocol(socket);
      return;
    }
    ((StandardWebSocketSession) socket)
        .getNativeSession()
        .getUserProperties()
        .put(SEND_TIMEOUT, limits.stallTimeout().toMillis());
    inboxes.put(
        socket.getId(),
        new Inbox(new GraphQlConnection(socket, authenticator, operations, heap, timing)));
  }

  /**
   * A subscriptions-transport-ws client shows its user a {@code connection_error}, but not the
   * reason for a close.
   */
  private static void refuseOldProtocol(WebSocketSession socket) throws IOException {
    Map<String, ?> reason =
        Map.of("message", requireNonNull(CloseStatuses.OLD_PROTOCOL.getReason()));
    socket.sendMessage(
        new TextMessage(
            JsonMapper.shared()
                .writeValueAsString(Map.of("type", "connection_error", "payload", reason))));
    socket.close(CloseStatuses.OLD_PROTOCOL);
  }

  @Override
  public void handleMessage(WebSocketSession socket, WebSocketMessage<?> message) {
    Inbox inbox = inboxes.get(socket.getId());
    if (inbox == null || inbox.connection.hasEnded()) {
      return;
    }
    try {
      if (message instanceof TextMessage part) {
        inbox.receive(part);
      } else if (message instanceof BinaryMessage) {
        throw AuditException.badInput("A message must be text, not binary.");
      }
    } catch (AuditException reason) {
      inbox.connection.close(CloseStatuses.of(reason));
    }
  }

  @Override
  public void afterConnectionClosed(WebSocketSession socket, CloseStatus status) {
    Inbox inbox = inboxes.remove(socket.getId());
    if (inbox != null) {
      inbox.connection.close(status);
      inbox.dropParts();
    }
  }

  /** Assembles one socket's messages from their parts. */
  private final class Inbox {
    private final GraphQlConnection connection;
    private volatile @Nullable RequestBuffer parts;
    private Disposable deadline = Disposables.disposed();

    Inbox(GraphQlConnection connection) {
      this.connection = connection;
    }

    void receive(TextMessage part) {
      RequestBuffer buffer = parts;
      if (buffer == null) {
        buffer = new RequestBuffer(limits, heap);
        parts = buffer;
        if (!part.isLast()) {
          deadline =
              connection.closeAfter(limits.stallTimeout(), CloseStatuses.of(limits.tooSlow()));
        }
      }
      buffer.append(part.asBytes());
      if (part.isLast() || buffer.isRefused()) {
        try {
          connection.stop(deadline);
          connection.receive(
              ClientMessage.from(json.read(buffer.finish(), UTF_8, "The message")),
              buffer.received());
        } finally {
          dropParts();
        }
      }
    }

    void dropParts() {
      RequestBuffer buffer = parts;
      parts = null;
      if (buffer != null) {
        buffer.close();
      }
    }
  }
}
