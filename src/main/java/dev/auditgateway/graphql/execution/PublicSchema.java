package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import graphql.ExecutionResult;
import graphql.execution.ExecutionContext;
import graphql.execution.FieldCollector;
import graphql.execution.FieldCollectorParameters;
import graphql.execution.MergedField;
import java.util.Set;

/** What a caller with no token may ask, under {@code audit.access.public-schema}. */
public final class PublicSchema {
  /** No field at any depth beneath these leads to the log. */
  private static final Set<String> ROOT_FIELDS =
      Set.of("__typename", "__schema", "__type", "_service");

  private PublicSchema() {}

  /**
   * Throws unless every root field that would run is about the schema. The fields are collected as
   * execution collects them, so aliases, fragments and directives can hide nothing.
   */
  static void check(ExecutionContext context) {
    if (!context.isQueryOperation() || !selectsOnlyTheSchema(context)) {
      throw new AuditException(
          ErrorCode.UNAUTHENTICATED,
          "The token is missing, and only the schema is public. Send `Authorization: Bearer <token>` as a header or, on a WebSocket, in the payload of `connection_init`.");
    }
  }

  private static boolean selectsOnlyTheSchema(ExecutionContext context) {
    FieldCollectorParameters collecting =
        DirectSelection.collecting(context, context.getGraphQLSchema().getQueryType());
    return new FieldCollector()
            .collectFields(collecting, context.getOperationDefinition().getSelectionSet())
            .getSubFieldsList()
            .stream()
            .map(MergedField::getName)
            .allMatch(ROOT_FIELDS::contains);
  }

  /**
   * Whether a caller with no token gets this result over HTTP, rather than the usual 401. A client
   * that has sent only a persisted query's hash must be told to send its text.
   */
  public static boolean isAnswer(ExecutionResult result) {
    return result.isDataPresent()
        || result.getErrors().stream()
            .allMatch(error -> GraphQlErrors.codeOf(error) == ErrorCode.PERSISTED_QUERY_NOT_FOUND);
  }
}
