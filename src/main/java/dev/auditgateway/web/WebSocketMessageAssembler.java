package dev.auditgateway.web;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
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
final class WebSocketMessageAssembler extends WebSocketHandlerDecorator {

  private static final String PARTS = WebSocketMessageAssembler.class.getName();
  private static final CloseStatus INVALID_MESSAGE = new CloseStatus(4400, "Invalid message");
  private static final CloseStatus TOO_LARGE =
      CloseStatus.TOO_BIG_TO_PROCESS.withReason(
          "The message is larger than audit.limits.request-size");
  private static final CloseStatus BUSY =
      CloseStatus.SERVICE_OVERLOAD.withReason("The gateway is busy with other large requests");

  private final RequestLimits limits;
  private final HeapBudget heap;

  WebSocketMessageAssembler(WebSocketHandler delegate, RequestLimits limits, HeapBudget heap) {
    super(delegate);
    this.heap = heap;
    this.limits = limits;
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
    if (size > limits.requestBytes()) {
      session.close(TOO_LARGE);
      return;
    }
    if (size > RequestLimits.SMALL_BYTES && parts.room == null) {
      // How large it will be is not known yet.
      parts.room = heap.open(HeapBudget.Use.REQUESTS);
      if (!parts.room.tryHold(limits.heapBytesFor(limits.requestBytes()))) {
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
    if (session.getAttributes().remove(PARTS) instanceof Parts parts && parts.room != null) {
      parts.room.close();
    }
  }

  private static final class Parts {
    final ByteArrayOutputStream text = new ByteArrayOutputStream();
    volatile @Nullable HeapAccount room;
  }
}
