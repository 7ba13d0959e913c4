package dev.auditgateway.observability;

import io.opentelemetry.api.trace.Span;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An operation's span, the number of upstream calls made for it, and what it has read. */
public final class OperationTrace {

  private static final Pattern NAME = Pattern.compile("\\w{1,100}");

  private final Span span;
  private final ReadRecord reads;
  private final LongAdder calls = new LongAdder();

  OperationTrace(Span span, ReadRecord reads) {
    this.reads = reads;
    this.span = span;
  }

  /**
   * Returns a trace with no span, for work that belongs to no single operation, such as a shared
   * poll.
   */
  public static OperationTrace none() {
    return new OperationTrace(Span.getInvalid(), new ReadRecord(false));
  }

  public ReadRecord reads() {
    return reads;
  }

  /** The HTTP calls made upstream so far, retries included. */
  public long calls() {
    return calls.sum();
  }

  /** Names the span, now that the document has been parsed, and ends it. */
  void end(String type, @Nullable String name, String outcome) {
    if (!span.isRecording()) {
      return;
    }
    span.updateName(type)
        .setAttribute("graphql.operation.type", type)
        .setAttribute("audit.upstream.calls", calls());
    if (name != null && NAME.matcher(name).matches()) {
      span.updateName(type + " " + name).setAttribute("graphql.operation.name", name);
    }
    Tracing.end(span, outcome);
  }

  Span span() {
    return span;
  }

  void countCall() {
    calls.increment();
  }
}
