package dev.auditgateway.auditlog;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.List;

/** The next events of an export, often none, and the entities needed to show them. */
public record EventBatch(List<EventEdge> edges, EntityDirectory entities) {}
