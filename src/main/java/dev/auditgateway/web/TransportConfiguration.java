package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.memory.HeapBudget;
import java.util.Map;
import java.util.Set;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.graphql.server.WebGraphQlHandler;
import org.springframework.graphql.server.webmvc.GraphQlRequestPredicates;
import org.springframework.graphql.server.webmvc.GraphQlWebSocketHandler;
import org.springframework.http.HttpMethod;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.function.RequestPredicate;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.socket.server.HandshakeHandler;
import org.springframework.web.socket.server.support.DefaultHandshakeHandler;
import org.springframework.web.socket.server.support.WebSocketHandlerMapping;
import org.springframework.web.socket.server.support.WebSocketHttpRequestHandler;
import tools.jackson.databind.json.JsonMapper;

/** Where Spring's own transports are adjusted. Plain HTTP is Spring's as it comes. */
@Configuration(proxyBeanMethods = false)
class TransportConfiguration {

  private static final Set<HttpMethod> METHODS = Set.of(HttpMethod.GET, HttpMethod.POST);

  @Bean
  SseHandler sseHandler(WebGraphQlHandler handler, GraphQlProperties properties) {
    return new SseHandler(handler, requireNonNull(properties.getHttp().getSse().getKeepAlive()));
  }

  @Bean
  @Order(-1) // Before Spring's own route.
  RouterFunction<ServerResponse> sseRoute(SseHandler handler, GraphQlProperties properties) {
    String path = properties.getHttp().getPath();
    RequestPredicate onlySse =
        GraphQlRequestPredicates.graphQlHttp(path, METHODS)
            .negate()
            .and(GraphQlRequestPredicates.graphQlSse(path, METHODS));
    return RouterFunctions.route(onlySse, handler::handleRequest);
  }

  @Bean
  HandlerMapping webSocketRoute(
      WebGraphQlHandler handler,
      JsonMapper json,
      GraphQlProperties properties,
      RequestLimits limits,
      HeapBudget heap) {
    GraphQlWebSocketHandler protocol =
        GraphQlWebSocketHandler.builder(
                handler,
                new JacksonJsonHttpMessageConverter(json),
                properties.getWebsocket().getConnectionInitTimeout())
            .keepAliveDuration(properties.getWebsocket().getKeepAlive())
            // OriginFilter has already refused foreign pages, by one rule for every transport.
            .corsConfiguration(new CorsConfiguration().applyPermitDefaultValues())
            .build();
    HandshakeHandler handshake = new DefaultHandshakeHandler();
    WebSocketHttpRequestHandler upgrade =
        new WebSocketHttpRequestHandler(
            new WebSocketMessageAssembler(protocol, limits, heap), handshake);
    upgrade.setHandshakeInterceptors(
        protocol.initWebSocketHttpRequestHandler(handshake).getHandshakeInterceptors());
    WebSocketHandlerMapping mapping = new WebSocketHandlerMapping();
    mapping.setWebSocketUpgradeMatch(true);
    mapping.setUrlMap(Map.of(properties.getHttp().getPath(), upgrade));
    mapping.setOrder(-2); // Before the HTTP routes on the same path.
    return mapping;
  }
}
