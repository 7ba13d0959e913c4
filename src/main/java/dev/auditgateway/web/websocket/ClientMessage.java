package dev.auditgateway.web.websocket;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.web.GraphQlRequests;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.GraphQlRequest;

/** A message from a client, in one of the shapes that the protocol allows. */
sealed interface ClientMessage {

  record Init(Map<?, ?> payload) implements ClientMessage {
    @Override
    public String toString() {
      return "Init[hidden]";
    }
  }

  record Ping(Map<?, ?> payload) implements ClientMessage {}

  record Pong(Map<?, ?> payload) implements ClientMessage {}

  record Subscribe(String id, GraphQlRequest request) implements ClientMessage {}

  record Complete(String id) implements ClientMessage {}

  /** Converts parsed JSON, or throws an {@link AuditException} that says what is wrong. */
  static ClientMessage from(@Nullable Object json) {
    if (!(json instanceof Map<?, ?> message) || !(message.get("type") instanceof String type)) {
      throw AuditException.badInput("A message must be a JSON object with the string `type`.");
    }
    return switch (type) {
      case "connection_init" -> new Init(payloadOf(message));
      case "ping" -> new Ping(payloadOf(message));
      case "pong" -> new Pong(payloadOf(message));
      case "subscribe" ->
          new Subscribe(idOf(message), GraphQlRequests.from(message.get("payload")));
      case "complete" -> new Complete(idOf(message));
      case "start", "stop" ->
          throw AuditException.badInput(requireNonNull(CloseStatuses.OLD_PROTOCOL.getReason()));
      default ->
          throw AuditException.badInput(
              "A client's `type` must be connection_init, subscribe, complete, ping or pong.");
    };
  }

  private static String idOf(Map<?, ?> message) {
    if (message.get("id") instanceof String id && !id.isEmpty()) {
      return id;
    }
    throw AuditException.badInput("The message's `id` must be a string that is not empty.");
  }

  private static Map<?, ?> payloadOf(Map<?, ?> message) {
    if (requireNonNullElse(message.get("payload"), Map.of()) instanceof Map<?, ?> payload) {
      return payload;
    }
    throw AuditException.badInput("The message's `payload` must be an object.");
  }
}
