package dev.auditgateway.web;

import java.util.Map;
import java.util.Optional;
import org.springframework.boot.jackson.JacksonComponent;
import org.springframework.graphql.server.support.SerializableGraphQlRequest;
import org.springframework.web.server.ServerWebInputException;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.ValueDeserializer;

/**
 * Reads a request's body with the types that GraphQL over HTTP lays down. Left to itself, Jackson
 * would take {@code "query": 1} for a string, and {@code null} for a request.
 */
@JacksonComponent
class StrictRequestReader extends ValueDeserializer<SerializableGraphQlRequest> {

  @Override
  public SerializableGraphQlRequest deserialize(JsonParser parser, DeserializationContext context) {
    Map<?, ?> body = context.readValue(parser, Map.class);
    SerializableGraphQlRequest request = new SerializableGraphQlRequest();
    member(body, "query", String.class)
        .filter(text -> !text.isEmpty())
        .ifPresent(request::setQuery);
    member(body, "operationName", String.class).ifPresent(request::setOperationName);
    object(body, "variables").ifPresent(request::setVariables);
    object(body, "extensions").ifPresent(request::setExtensions);
    return request;
  }

  @Override
  public Object getNullValue(DeserializationContext context) {
    throw new ServerWebInputException("The body is null");
  }

  private static <T> Optional<T> member(Map<?, ?> body, String name, Class<T> type) {
    Object value = body.get(name);
    if (value != null && !type.isInstance(value)) {
      throw new ServerWebInputException("The wrong type for " + name);
    }
    return Optional.ofNullable(type.cast(value));
  }

  @SuppressWarnings("unchecked") // The keys of a JSON object are strings.
  private static Optional<Map<String, Object>> object(Map<?, ?> body, String name) {
    return member(body, name, Map.class).map(value -> (Map<String, Object>) value);
  }
}
