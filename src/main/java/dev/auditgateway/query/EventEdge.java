package dev.auditgateway.query;

import dev.auditgateway.model.AuditEvent;

/** An event and its position in the log. */
public record EventEdge(AuditEvent node, Cursor cursor) {}
