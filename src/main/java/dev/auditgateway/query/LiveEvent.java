package dev.auditgateway.query;

import dev.auditgateway.model.Entity;
import java.util.List;

/** An event for a subscriber, with the side tables of the page that it came in. */
public record LiveEvent(EventEdge edge, List<Entity> entities) {}
