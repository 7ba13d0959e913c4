package dev.auditgateway.upstream;

import dev.auditgateway.model.Caller;
import java.time.Instant;
import java.util.concurrent.atomic.LongAdder;

/**
 * On whose behalf a page is fetched.
 *
 * @param deadline when they stop waiting
 * @param calls counts the HTTP calls made for them, retries included
 */
public record CallContext(Caller caller, Instant deadline, LongAdder calls) {}
