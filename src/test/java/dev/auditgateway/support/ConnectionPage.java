package dev.auditgateway.support;

import java.util.List;
import tools.jackson.databind.JsonNode;

/** One page of a connection. */
public record ConnectionPage(
    List<String> ids,
    List<String> cursors,
    boolean hasNext,
    boolean hasPrevious,
    String start,
    String end) {

  static ConnectionPage of(JsonNode connection) {
    JsonNode info = connection.path("pageInfo");
    return new ConnectionPage(
        connection.path("edges").valueStream().map(edge -> edge.at("/node/id").asString()).toList(),
        connection.path("edges").valueStream().map(edge -> edge.path("cursor").asString()).toList(),
        info.path("hasNextPage").asBoolean(),
        info.path("hasPreviousPage").asBoolean(),
        info.path("startCursor").stringValue(null),
        info.path("endCursor").stringValue(null));
  }
}
