package dev.auditgateway.auditlog;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.util.List;

/**
 * The next events of a long read, often none.
 *
 * @param entities describes what they name, and what that belongs to
 */
public record EventBatch(List<EventEdge> edges, EntityDirectory entities) {}
