package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;

/** An event and the cursor that marks its place in the log. */
public record EventEdge(AuditEvent node, Cursor cursor) {}
