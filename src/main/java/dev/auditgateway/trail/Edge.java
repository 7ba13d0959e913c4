package dev.auditgateway.trail;

import dev.auditgateway.model.AuditEvent;

/** An event and its place in the log. */
public record Edge(AuditEvent node, Cursor place) {}
