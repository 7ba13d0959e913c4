package dev.auditgateway.observability;

import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;

/** Creates all spans, from fixed names and codes, so no token, query or filter can reach one. */
@Component
public class Tracing {

  private final OpenTelemetry telemetry;
  private final Tracer tracer;

  Tracing(ObjectProvider<OpenTelemetry> telemetry, ObjectProvider<SpanExporter> exporters) {
    this.telemetry =
        exporters.stream().findAny().isPresent()
            ? telemetry.getIfAvailable(OpenTelemetry::noop)
            : OpenTelemetry.noop();
    this.tracer = this.telemetry.getTracer("dev.auditgateway");
  }

  /** Continues the caller's trace, if their headers name one. */
  OperationTrace startOperation(HttpHeaders headers, ReadRecord reads) {
    Context caller =
        telemetry
            .getPropagators()
            .getTextMapPropagator()
            .extract(Context.root(), headers, (carrier, name) -> valueOf(headers, name));
    return new OperationTrace(
        tracer
            .spanBuilder("GraphQL operation")
            .setSpanKind(SpanKind.SERVER)
            .setParent(caller)
            .startSpan(),
        reads);
  }

  /** W3C Trace Context lets a {@code tracestate} be split over several headers. */
  private static @Nullable String valueOf(HttpHeaders headers, String name) {
    return name.equals("tracestate")
        ? String.join(",", headers.getOrEmpty(name))
        : headers.getFirst(name);
  }

  /**
   * Counts a call against its operation, and starts the call's span.
   *
   * @param addHeader receives the headers that carry the trace upstream, but never baggage
   * @return a consumer that ends the span; give it the call's outcome, once
   */
  public Consumer<String> startCall(
      OperationTrace operation, String name, BiConsumer<String, String> addHeader) {
    operation.countCall();
    Span span =
        tracer
            .spanBuilder(name)
            .setSpanKind(SpanKind.CLIENT)
            .setParent(Context.root().with(operation.span()))
            .startSpan();
    telemetry
        .getPropagators()
        .getTextMapPropagator()
        .inject(
            Context.root().with(span),
            addHeader,
            (carrier, header, value) -> addHeader.accept(header, value));
    return outcome -> end(span, outcome);
  }

  static void end(Span span, String outcome) {
    span.setAttribute("audit.outcome", outcome);
    if (!outcome.equals(OperationLog.OK) && !outcome.equals(OperationLog.CANCELLED)) {
      span.setStatus(StatusCode.ERROR).setAttribute("error.type", outcome);
    }
    span.end();
  }
}
