package dev.auditgateway.trail;

import dev.auditgateway.model.EntityDirectory;
import dev.auditgateway.trail.query.EventEdge;
import java.util.List;

/**
 * The next events of a long read, often none.
 *
 * @param entities describes what they name, and what that belongs to
 */
public record EventBatch(List<EventEdge> edges, EntityDirectory entities) {}
