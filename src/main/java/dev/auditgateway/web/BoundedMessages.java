package dev.auditgateway.web;

import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;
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
  private static final CloseStatus TOO_LARGE =
      CloseStatus.TOO_BIG_TO_PROCESS.withReason(
          "The message is larger than audit.limits.request-size");
  private static final CloseStatus BUSY =
      CloseStatus.SERVICE_OVERLOAD.withReason("The gateway is busy with other large requests");

  private final int mostBytes;
  private final RequestMemory memory;

  BoundedMessages(WebSocketHandler delegate, int mostBytes, RequestMemory memory) {
    super(delegate);
    this.memory = memory;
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
    if (!session.isOpen()) {
      return; // The rest of a message that was refused.
    }
    Parts parts = (Parts) session.getAttributes().computeIfAbsent(PARTS, name -> new Parts());
    int size = parts.text.size() + part.getPayloadLength();
    if (size > mostBytes) {
      session.close(TOO_LARGE);
      return;
    }
    if (size > RequestMemory.SMALL_BYTES && parts.release == null) {
      // How large it will be is not known yet.
      parts.release = memory.reserve(mostBytes).orElse(null);
      if (parts.release == null) {
        session.close(BUSY);
        return;
      }
    }
    parts.text.writeBytes(part.asBytes());
    if (part.isLast()) {
      deliver(session, new TextMessage(parts.text.toByteArray()));
    }
  }

  private void deliver(WebSocketSession session, TextMessage whole) throws Exception {
    try {
      super.handleMessage(session, whole);
    } catch (HttpMessageNotReadableException
        | ServerWebInputException
        | IllegalArgumentException
        | ClassCastException malformed) {
      // Left to Spring, this would be logged with the text, which may hold a token.
      session.close(INVALID_MESSAGE);
    } finally {
      dropParts(session);
    }
  }

  @Override
  public void afterConnectionClosed(WebSocketSession session, CloseStatus status) throws Exception {
    dropParts(session);
    super.afterConnectionClosed(session, status);
  }

  private static void dropParts(WebSocketSession session) {
    if (session.getAttributes().remove(PARTS) instanceof Parts parts && parts.release != null) {
      parts.release.run();
    }
  }

  private static final class Parts {
    final ByteArrayOutputStream text = new ByteArrayOutputStream();
    volatile @Nullable Runnable release;
  }
}
