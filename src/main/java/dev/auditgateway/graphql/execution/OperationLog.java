package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.SafeText;
import graphql.GraphQLError;
import graphql.language.OperationDefinition;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Reading the audit log is itself logged: one line, and one timing, per operation. */
@Component
class OperationLog {

  private static final Logger log = LoggerFactory.getLogger("audit.operations");
  private static final String OK = "OK";

  private final MeterRegistry meters;

  OperationLog(MeterRegistry meters) {
    this.meters = meters;
  }

  Entry begin(Operation operation, @Nullable String requestedName) {
    return new Entry(operation, requestedName);
  }

  /** An operation's line, which is written once, when it ends. */
  final class Entry {

    private final Operation operation;
    private final @Nullable String requestedName;
    private final Timer.Sample sample = Timer.start(meters);
    private final AtomicBoolean finished = new AtomicBoolean();
    private final AtomicReference<String> outcome = new AtomicReference<>(OK);

    private Entry(Operation operation, @Nullable String requestedName) {
      this.operation = operation;
      this.requestedName = requestedName;
    }

    /** The outcome is the code of the latest result's first error. */
    void note(List<GraphQLError> errors) {
      if (!errors.isEmpty()) {
        outcome.set(GraphQlErrors.codeOf(errors.get(0)).name());
      }
    }

    void cancel() {
      outcome.compareAndSet(OK, "CANCELLED");
      finish();
    }

    void finish() {
      if (finished.getAndSet(true)) {
        return;
      }
      // Ending the operation makes whatever is still running fail, which is not the outcome.
      String result = requireNonNull(outcome.get());
      operation.end();
      OperationDefinition definition = operation.definition();
      String type =
          definition == null
              ? "invalid"
              : definition.getOperation().name().toLowerCase(Locale.ROOT);
      String name = definition == null ? requestedName : definition.getName();
      long nanos = sample.stop(meters.timer("audit.operations", "type", type, "outcome", result));
      operation.trace().end(type, name, result);
      log.info(
          "caller={} type={} operation={} outcome={} upstreamCalls={} durationMs={}",
          SafeText.quote(operation.callerName()),
          type,
          SafeText.quote(requireNonNullElse(name, "")),
          result,
          operation.trace().calls(),
          TimeUnit.NANOSECONDS.toMillis(nanos));
    }
  }
}
