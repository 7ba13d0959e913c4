package dev.auditgateway.observability;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.text.SafeText;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Clock;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.spi.LoggingEventBuilder;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;

/**
 * Records one log line, one timing and one span for each query, subscription or export. A refused
 * token gets a line too. Programs read these lines, so a new key goes at the end.
 */
@Component
public class OperationLog {
  public static final String OK = "OK";
  public static final String CANCELLED = "CANCELLED";

  private static final Logger logger = LoggerFactory.getLogger("audit.operations");

  private final MeterRegistry meters;
  private final Tracing tracing;
  private final boolean logsFilters;
  private final RefusalThrottle refusals;

  OperationLog(
      MeterRegistry meters, Tracing tracing, OperationLogProperties properties, Clock clock) {
    this.meters = meters;
    this.tracing = tracing;
    this.logsFilters = properties.logFilters();
    this.refusals = new RefusalThrottle(clock);
  }

  /**
   * Starts the record of an operation.
   *
   * @param address the client's, as the server has it
   * @param headers may name a trace to continue
   */
  public Entry begin(Caller caller, String address, HttpHeaders headers) {
    return new Entry(caller, address, tracing.startOperation(headers, new ReadRecord(logsFilters)));
  }

  /** The line has an operation's keys too, so that one parser reads both. */
  public void logRefusal(String caller, String address, AuditException reason) {
    refusals
        .admit(address)
        .ifPresent(
            suppressed ->
                new Line(caller, "refused", "", reason.code().name(), 0, 0)
                    .bare("events", 0)
                    .quoted("address", address)
                    .quoted("reason", String.valueOf(reason.getMessage()))
                    .bare("suppressed", suppressed)
                    .log());
  }

  /** An operation under way. */
  public final class Entry {
    private final Caller caller;
    private final String address;
    private final OperationTrace trace;
    private final Timer.Sample sample = Timer.start(meters);

    private Entry(Caller caller, String address, OperationTrace trace) {
      this.caller = caller;
      this.address = address;
      this.trace = trace;
    }

    public OperationTrace trace() {
      return trace;
    }

    /** Call this once. The outcome is {@link #OK}, {@link #CANCELLED} or an error code. */
    public void end(String type, @Nullable String name, String outcome) {
      long nanos = sample.stop(meters.timer("audit.operations", "type", type, "outcome", outcome));
      trace.end(type, name, outcome);
      long millis = TimeUnit.NANOSECONDS.toMillis(nanos);
      Line line =
          new Line(
              caller.name(), type, requireNonNullElse(name, ""), outcome, trace.calls(), millis);
      if (!caller.grants().isEmpty()) {
        line.quoted("grants", String.join(",", caller.grants()));
      }
      line.bare("events", trace.reads().events()).quoted("address", address);
      trace.reads().questions().forEach(line::whole);
      line.log();
    }
  }

  /** Has each key twice: in the message, and as a field for Spring Boot's structured logging. */
  private static final class Line {
    private final StringJoiner message = new StringJoiner(" ");
    private LoggingEventBuilder event = logger.atInfo();

    Line(String caller, String type, String name, String outcome, long calls, long millis) {
      quoted("caller", caller)
          .bare("type", type)
          .quoted("operation", name)
          .bare("outcome", outcome)
          .bare("upstreamCalls", calls)
          .bare("durationMs", millis);
    }

    /** Adds a number, or a word of the gateway's own. */
    Line bare(String key, Object value) {
      return add(key, value, value.toString());
    }

    /** Adds a text that a caller may have chosen. A long text is shortened. */
    Line quoted(String key, String text) {
      return add(key, SafeText.printable(text), SafeText.quote(text));
    }

    void whole(String key, Object value) {
      add(key, value, value instanceof String text ? SafeText.quoteWhole(text) : value.toString());
    }

    private Line add(String key, Object field, String inMessage) {
      event = event.addKeyValue(key, field);
      message.add(key + "=" + inMessage);
      return this;
    }

    void log() {
      event.log(message.toString());
    }
  }
}
