package dev.auditgateway.web;

import java.io.ByteArrayOutputStream;
import java.util.Map;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.web.server.ServerWebInputException;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.TextMessage;
import org.springframework.web.socket.WebSocketHandler;
import org.springframework.web.socket.WebSocketMessage;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.handler.WebSocketHandlerDecorator;

/**
 * Puts WebSocket messages together from their parts, up to a limit. Raising Tomcat's own limit
 * instead would give every connection a buffer of that size, from the start.
 */
final class BoundedMessages extends WebSocketHandlerDecorator {

  private static final String PARTS = BoundedMessages.class.getName();
  private static final CloseStatus INVALID_MESSAGE = new CloseStatus(4400, "Invalid message");

  private final int mostBytes;

  BoundedMessages(WebSocketHandler delegate, int mostBytes) {
    super(delegate);
    this.mostBytes = mostBytes;
  }

  @Override
  public boolean supportsPartialMessages() {
    return true;
  }

  @Override
  public void afterConnectionEstablished(WebSocketSession session) throws Exception {
    // Spring's interceptors are not given the session, and access control must be able to close it.
    session.getAttributes().put(WebSocketSession.class.getName(), session);
    super.afterConnectionEstablished(session);
  }

  @Override
  public void handleMessage(WebSocketSession session, WebSocketMessage<?> message)
      throws Exception {
    if (!(message instanceof TextMessage part)) {
      super.handleMessage(session, message);
      return;
    }
    Map<String, Object> attributes = session.getAttributes();
    ByteArrayOutputStream whole =
        (ByteArrayOutputStream)
            attributes.computeIfAbsent(PARTS, name -> new ByteArrayOutputStream());
    if (whole.size() + part.getPayloadLength() > mostBytes) {
      session.close(
          CloseStatus.TOO_BIG_TO_PROCESS.withReason(
              "The message is larger than audit.limits.request-size"));
      return;
    }
    whole.writeBytes(part.asBytes());
    if (part.isLast()) {
      attributes.remove(PARTS);
      try {
        super.handleMessage(session, new TextMessage(whole.toByteArray()));
      } catch (HttpMessageNotReadableException
          | ServerWebInputException
          | IllegalArgumentException
          | ClassCastException malformed) {
        // Left to Spring, this would be logged with the text, which may hold a token.
        session.close(INVALID_MESSAGE);
      }
    }
  }
}
