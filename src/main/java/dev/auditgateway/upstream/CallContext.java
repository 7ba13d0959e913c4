package dev.auditgateway.upstream;

import dev.auditgateway.model.Caller;
import dev.auditgateway.tracing.OperationTrace;
import java.time.Instant;

/**
 * On whose behalf a page is fetched.
 *
 * @param deadline when they stop waiting
 * @param trace counts the HTTP calls made for them, retries included
 */
public record CallContext(Caller caller, Instant deadline, OperationTrace trace) {}
