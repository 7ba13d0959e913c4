package dev.auditgateway.export;

import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.model.Caller;
import dev.auditgateway.observability.OperationTrace;
import org.jspecify.annotations.Nullable;

/**
 * One caller's request for a file.
 *
 * @param query the URL's query string, still encoded
 */
record ExportCall(Caller caller, @Nullable String query, Warnings warnings, OperationTrace trace) {}
