package dev.auditgateway.web.websocket;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.web.tomcat.ClientSocket;
import dev.auditgateway.web.tomcat.RequestConnection;
import jakarta.servlet.http.HttpServletRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.server.ServerHttpRequest;
import org.springframework.http.server.ServerHttpResponse;
import org.springframework.http.server.ServletServerHttpRequest;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.socket.WebSocketHandler;
import org.springframework.web.socket.WebSocketSession;
import org.springframework.web.socket.server.HandshakeInterceptor;
import org.springframework.web.socket.server.support.DefaultHandshakeHandler;
import org.springframework.web.socket.server.support.OriginHandshakeInterceptor;
import org.springframework.web.socket.server.support.WebSocketHandlerMapping;
import org.springframework.web.socket.server.support.WebSocketHttpRequestHandler;

/** Accepts WebSocket handshakes on GraphQL's path, after {@code OriginFilter}. */
@Configuration(proxyBeanMethods = false)
class SocketRouteConfiguration {

  private static final String CLIENT_ADDRESS = "clientAddress";

  @Bean
  HandlerMapping graphQlSocketRoute(GraphQlSocketHandler handler, GraphQlProperties properties) {
    WebSocketHttpRequestHandler upgrade =
        new WebSocketHttpRequestHandler(handler, new CurrentProtocolFirst());
    upgrade.setHandshakeInterceptors(
        List.of(
            new OriginHandshakeInterceptor(List.of(CorsConfiguration.ALL)),
            new ClientSocketInterceptor()));
    Map<String, Object> paths = new HashMap<>(Map.of(properties.getHttp().getPath(), upgrade));
    Optional.ofNullable(properties.getWebsocket().getPath())
        .ifPresent(path -> paths.put(path, upgrade));
    WebSocketHandlerMapping mapping = new WebSocketHandlerMapping();
    mapping.setWebSocketUpgradeMatch(true);
    mapping.setUrlMap(paths);
    mapping.setOrder(-3); // Before the HTTP route on the same path.
    return mapping;
  }

  static ClientSocket clientOf(WebSocketSession session) {
    return (ClientSocket) requireNonNull(session.getAttributes().get(ClientSocket.class.getName()));
  }

  static String addressOf(WebSocketSession session) {
    return (String) requireNonNull(session.getAttributes().get(CLIENT_ADDRESS));
  }

  /** Stores the handshake's socket and its client's address in the WebSocket session. */
  private static final class ClientSocketInterceptor implements HandshakeInterceptor {
    @Override
    public boolean beforeHandshake(
        ServerHttpRequest request,
        ServerHttpResponse response,
        WebSocketHandler handler,
        Map<String, Object> attributes) {
      HttpServletRequest handshake = ((ServletServerHttpRequest) request).getServletRequest();
      attributes.put(ClientSocket.class.getName(), RequestConnection.of(handshake).socket());
      attributes.put(CLIENT_ADDRESS, handshake.getRemoteAddr());
      return true;
    }

    @Override
    public void afterHandshake(
        ServerHttpRequest request,
        ServerHttpResponse response,
        WebSocketHandler handler,
        @Nullable Exception failure) {}
  }

  /** Some clients offer both protocols, the old one first. */
  private static final class CurrentProtocolFirst extends DefaultHandshakeHandler {
    @Override
    protected @Nullable String selectProtocol(List<String> offered, WebSocketHandler handler) {
      return offered.contains(GraphQlSocketHandler.PROTOCOL)
          ? GraphQlSocketHandler.PROTOCOL
          : super.selectProtocol(offered, handler);
    }
  }
}
