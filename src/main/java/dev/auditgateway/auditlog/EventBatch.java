package dev.auditgateway.auditlog;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.List;

/** The next events of an export, and the entities needed to show them. A batch is often empty. */
public record EventBatch(List<EventEdge> edges, EntityDirectory entities) {}
