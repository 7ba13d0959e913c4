package dev.auditgateway.web;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import graphql.execution.preparsed.persisted.PersistedQuerySupport;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.GraphQlRequest;
import org.springframework.graphql.support.DefaultGraphQlRequest;
import org.springframework.util.StringUtils;

/** Builds a GraphQL request from parsed JSON, by the same rules for every transport. */
public final class GraphQlRequests {

  private GraphQlRequests() {}

  /** The request's document may be blank. Throws if a member has the wrong type. */
  public static GraphQlRequest from(@Nullable Object json) {
    if (!(json instanceof Map<?, ?> members)) {
      throw AuditException.badInput(
          "A request must be a JSON object with the string `query`."
              + (json instanceof List ? " Batches are not supported." : ""));
    }
    String query = text(members, "query");
    String name = text(members, "operationName");
    Map<String, Object> extensions = object(members, "extensions");
    if (!StringUtils.hasText(query) && extensions.get("persistedQuery") != null) {
      query = PersistedQuerySupport.PERSISTED_QUERY_MARKER;
    }
    if (query == null) {
      throw noQuery();
    }
    // graphql-java takes an empty name to mean the first of several operations.
    return new DefaultGraphQlRequest(
        query,
        StringUtils.hasText(name) ? name.strip() : null,
        object(members, "variables"),
        extensions);
  }

  static AuditException noQuery() {
    return AuditException.badInput("The request has no `query`.");
  }

  private static @Nullable String text(Map<?, ?> members, String name) {
    return member(members, name, String.class, "a string");
  }

  @SuppressWarnings("unchecked") // The keys of a JSON object are strings.
  private static Map<String, Object> object(Map<?, ?> members, String name) {
    return requireNonNullElse(member(members, name, Map.class, "an object"), Map.of());
  }

  private static <T> @Nullable T member(
      Map<?, ?> members, String name, Class<T> type, String expected) {
    Object value = members.get(name);
    if (value != null && !type.isInstance(value)) {
      throw AuditException.badInput("The request's `" + name + "` must be " + expected + ".");
    }
    return type.cast(value);
  }
}
