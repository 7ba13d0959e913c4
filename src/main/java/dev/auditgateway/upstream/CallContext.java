package dev.auditgateway.upstream;

import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import java.time.Instant;

/**
 * On whose behalf a page is fetched.
 *
 * @param deadline when they stop waiting
 * @param trace counts the HTTP calls made for them, retries included
 * @param keepsJson whether they store events, and so need each one's JSON
 */
public record CallContext(
    Caller caller, Instant deadline, OperationTrace trace, boolean keepsJson) {

  public CallContext(Caller caller, Instant deadline, OperationTrace trace) {
    this(caller, deadline, trace, false);
  }
}
