package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.observability.OperationLog;
import graphql.GraphQLError;
import graphql.language.OperationDefinition;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Tracks an operation's outcome, and then ends the operation and logs it, exactly once. */
final class OperationOutcome {
  private final Operation operation;
  private final OperationLog.Entry entry;
  private final @Nullable String requestedName;
  private final AtomicBoolean finished = new AtomicBoolean();
  private final AtomicReference<String> outcome = new AtomicReference<>(OperationLog.OK);

  OperationOutcome(Operation operation, OperationLog.Entry entry, @Nullable String requestedName) {
    this.operation = operation;
    this.entry = entry;
    this.requestedName = requestedName;
  }

  /** The outcome is the code of the latest result's first error. */
  void record(List<GraphQLError> errors) {
    if (!errors.isEmpty()) {
      outcome.set(GraphQlErrors.codeOf(errors.get(0)).name());
    }
  }

  void cancel() {
    outcome.compareAndSet(OperationLog.OK, OperationLog.CANCELLED);
    finish();
  }

  void finish() {
    if (finished.getAndSet(true)) {
      return;
    }
    // Read the outcome before ending the operation. Ending it makes any running work fail, and that
    // failure is not the outcome.
    String result = requireNonNull(outcome.get());
    operation.end();
    OperationDefinition definition = operation.definition();
    if (definition == null) {
      entry.end("invalid", requestedName, result);
    } else {
      entry.end(
          definition.getOperation().name().toLowerCase(Locale.ROOT), definition.getName(), result);
    }
  }
}
