package dev.auditgateway.observability;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.Caller;
import dev.auditgateway.text.SafeText;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;

/** Records one log line, one timing and one span for each query, subscription or export. */
@Component
public class OperationLog {
  public static final String OK = "OK";
  public static final String CANCELLED = "CANCELLED";

  private static final Logger logger = LoggerFactory.getLogger("audit.operations");

  private final MeterRegistry meters;
  private final Tracing tracing;

  OperationLog(MeterRegistry meters, Tracing tracing) {
    this.meters = meters;
    this.tracing = tracing;
  }

  /** The headers may name a trace to continue. */
  public Entry begin(Caller caller, HttpHeaders headers) {
    return new Entry(caller, tracing.startOperation(headers));
  }

  /** An operation under way. */
  public final class Entry {
    private final Caller caller;
    private final OperationTrace trace;
    private final Timer.Sample sample = Timer.start(meters);

    private Entry(Caller caller, OperationTrace trace) {
      this.caller = caller;
      this.trace = trace;
    }

    public OperationTrace trace() {
      return trace;
    }

    /** Call this once. The outcome is {@link #OK}, {@link #CANCELLED} or an error code. */
    public void end(String type, @Nullable String name, String outcome) {
      long nanos = sample.stop(meters.timer("audit.operations", "type", type, "outcome", outcome));
      trace.end(type, name, outcome);
      logger.info(
          "caller={} type={} operation={} outcome={} upstreamCalls={} durationMs={}{}",
          SafeText.quote(caller.name()),
          type,
          SafeText.quote(requireNonNullElse(name, "")),
          outcome,
          trace.calls(),
          TimeUnit.NANOSECONDS.toMillis(nanos),
          caller.grants().isEmpty()
              ? ""
              : " grants=" + SafeText.quote(String.join(",", caller.grants())));
    }
  }
}
