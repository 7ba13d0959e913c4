package dev.auditgateway.query;

import java.util.List;

/**
 * What an {@link EventPageRequest} found, in the order of its walk.
 *
 * @param hasMore false only if no further event matches
 * @param resumeAt where to resume, if there are no edges
 */
public record EventPage(List<EventEdge> edges, boolean hasMore, Cursor resumeAt) {}
