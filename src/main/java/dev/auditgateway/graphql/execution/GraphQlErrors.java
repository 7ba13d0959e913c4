package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import graphql.ExecutionResult;
import graphql.GraphQLError;
import graphql.GraphqlErrorBuilder;
import graphql.InvalidSyntaxError;
import graphql.SerializationError;
import graphql.execution.AbortExecutionException;
import graphql.execution.NonNullableFieldWasNullError;
import graphql.introspection.GoodFaithIntrospection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.graphql.execution.SubscriptionPublisherException;

/** Turns failures into GraphQL errors, each with an {@code extensions.code}. */
public final class GraphQlErrors {

  // Operators filter by this name, so it does not follow the class.
  private static final Logger logger = LoggerFactory.getLogger("dev.auditgateway.graphql.Errors");
  private static final String CODE = "code";

  private GraphQlErrors() {}

  /** The errors for a failure of a whole request or subscription. */
  public static List<GraphQLError> of(Throwable failure) {
    return failure instanceof SubscriptionPublisherException resolved
        ? resolved.getErrors()
        : List.of(describe(failure, GraphqlErrorBuilder.newError()));
  }

  public static ExecutionResult toResult(Throwable failure) {
    return ExecutionResult.newExecutionResult().errors(of(failure)).build();
  }

  /**
   * Returns the failure to show the caller. An unexpected exception is logged and replaced, since
   * its message may not be safe to show.
   */
  public static AuditException explain(Throwable failure) {
    // Each field that was waiting when its operation ended fails this way, and nobody reads that.
    if (!(failure instanceof AuditException || failure instanceof AbortExecutionException)) {
      logger.error("Unexpected failure", failure);
    }
    return toShown(failure);
  }

  /** As {@link #explain}, for a failure that is logged elsewhere. */
  static AuditException toShown(Throwable failure) {
    return failure instanceof AuditException known
        ? known
        : new AuditException(
            ErrorCode.INTERNAL_ERROR, "The gateway failed. Its log has the cause.");
  }

  /** A future wraps the failure of any stage before it. */
  public static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }

  /** Adds the failure's message and code to an error, which may already have a path. */
  public static GraphQLError describe(Throwable failure, GraphqlErrorBuilder<?> error) {
    AuditException known = explain(failure);
    Map<String, Object> extensions = new LinkedHashMap<>();
    extensions.put(CODE, known.code().name());
    Long retryAfter = known.retryAfterSeconds();
    if (retryAfter != null) {
      extensions.put("retryAfterSeconds", retryAfter);
    }
    return error.message("%s", known.getMessage()).extensions(extensions).build();
  }

  /** Gives a code to each of graphql-java's own errors. */
  static ExecutionResult withCodes(ExecutionResult result) {
    List<GraphQLError> errors = result.getErrors();
    return errors.isEmpty()
        ? result
        : result.transform(
            copy -> copy.errors(errors.stream().map(GraphQlErrors::withCode).toList()));
  }

  private static GraphQLError withCode(GraphQLError error) {
    Map<String, Object> extensions =
        new LinkedHashMap<>(requireNonNullElse(error.getExtensions(), Map.of()));

    if (extensions.containsKey(CODE)) {
      return error;
    }
    extensions.put(CODE, codeOf(error).name());
    return GraphqlErrorBuilder.newError()
        .message("%s", error.getMessage())
        .locations(error.getLocations())
        .path(error.getPath())
        .errorType(error.getErrorType())
        .extensions(extensions)
        .build();
  }

  static ErrorCode codeOf(GraphQLError error) {
    if (error.getExtensions() != null && error.getExtensions().get(CODE) instanceof String code) {
      return ErrorCode.valueOf(code);
    }
    // graphql-java reports its parser's limits as ordinary syntax errors.
    boolean isParserLimit =
        error instanceof InvalidSyntaxError
            && error.getMessage().contains("To prevent Denial Of Service attacks");
    if (isParserLimit || error instanceof GoodFaithIntrospection.BadFaithIntrospectionError) {
      return ErrorCode.LIMIT_EXCEEDED;
    }
    boolean isOurFault =
        error instanceof SerializationError || error instanceof NonNullableFieldWasNullError;
    return isOurFault ? ErrorCode.INTERNAL_ERROR : ErrorCode.BAD_USER_INPUT;
  }
}
