package dev.auditgateway.access;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Caller;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.graphql.server.WebGraphQlRequest;
import org.springframework.graphql.server.WebGraphQlResponse;
import org.springframework.graphql.server.WebSocketGraphQlInterceptor;
import org.springframework.graphql.server.WebSocketGraphQlRequest;
import org.springframework.graphql.server.WebSocketSessionInfo;
import org.springframework.http.HttpHeaders;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Component;
import org.springframework.web.socket.CloseStatus;
import org.springframework.web.socket.WebSocketSession;
import reactor.core.publisher.Mono;

/** Puts the {@link Caller} in the Reactor context of every operation. None runs without one. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
class CallerInterceptor implements WebSocketGraphQlInterceptor {

  private static final String CALLER = Caller.class.getName();
  private static final CloseStatus FORBIDDEN = new CloseStatus(4403, "Forbidden");

  private final AccessMode mode;
  private final CallerAuthenticator authenticator;

  CallerInterceptor(AccessMode mode, CallerAuthenticator authenticator) {
    this.mode = mode;
    this.authenticator = authenticator;
  }

  @Override
  public Mono<WebGraphQlResponse> intercept(WebGraphQlRequest request, Chain chain) {
    Caller caller = callerOf(request);
    return chain.next(request).contextWrite(context -> context.put(Caller.class, caller));
  }

  private Caller callerOf(WebGraphQlRequest request) {
    if (request instanceof WebSocketGraphQlRequest overSocket) {
      return (Caller) requireNonNull(overSocket.getSessionInfo().getAttributes().get(CALLER));
    }
    return mode == AccessMode.GUARDED
        ? authenticator.authorize(SecurityContextHolder.getContext().getAuthentication())
        : authenticator.identify(request.getHeaders().getFirst(HttpHeaders.AUTHORIZATION));
  }

  /** A browser cannot put a header on a WebSocket, so the token comes in the first message. */
  @Override
  public Mono<Object> handleConnectionInitialization(
      WebSocketSessionInfo session, Map<String, Object> payload) {
    // On an error, Spring closes the connection as unauthorized.
    return Mono.fromRunnable(
            () ->
                session
                    .getAttributes()
                    .put(CALLER, authenticator.identify(authorization(session, payload))))
        .doOnError(AccessDeniedException.class, denied -> closeAsForbidden(session));
  }

  private static @Nullable String authorization(
      WebSocketSessionInfo session, Map<String, Object> payload) {
    for (Map.Entry<String, Object> entry : payload.entrySet()) {
      if (entry.getKey().equalsIgnoreCase(HttpHeaders.AUTHORIZATION)
          && entry.getValue() instanceof String value) {
        return value;
      }
    }
    return session.getHeaders().getFirst(HttpHeaders.AUTHORIZATION);
  }

  private static void closeAsForbidden(WebSocketSessionInfo session) {
    try {
      ((WebSocketSession)
              requireNonNull(session.getAttributes().get(WebSocketSession.class.getName())))
          .close(FORBIDDEN);
    } catch (IOException gone) {
      throw new UncheckedIOException(gone);
    }
  }
}
