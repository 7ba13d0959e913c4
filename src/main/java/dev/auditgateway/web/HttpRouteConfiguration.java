package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import graphql.schema.idl.SchemaPrinter;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.graphql.execution.GraphQlSource;
import org.springframework.http.MediaType;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.handler.SimpleUrlHandlerMapping;

/** Puts the endpoint on GraphQL's path. */
@Configuration(proxyBeanMethods = false)
class HttpRouteConfiguration {

  @Bean
  HandlerMapping graphQlHttpRoute(GraphQlHttpEndpoint endpoint, GraphQlProperties properties) {
    return new SimpleUrlHandlerMapping(Map.of(properties.getHttp().getPath(), endpoint), -2);
  }

  @Bean
  @ConditionalOnBooleanProperty("spring.graphql.schema.printer.enabled")
  RouterFunction<ServerResponse> schemaRoute(GraphQlSource source, GraphQlProperties properties) {
    // graphql-java puts @defer in every schema, but the gateway refuses it.
    String sdl =
        new SchemaPrinter(
                SchemaPrinter.Options.defaultOptions()
                    .includeDirectives(name -> !name.equals("defer")))
            .print(source.schema());
    return RouterFunctions.route()
        .GET(
            properties.getHttp().getPath() + "/schema",
            request ->
                ServerResponse.ok()
                    .contentType(new MediaType(MediaType.TEXT_PLAIN, UTF_8))
                    .body(sdl))
        .build();
  }
}
