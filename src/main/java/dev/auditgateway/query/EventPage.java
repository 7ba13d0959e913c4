package dev.auditgateway.query;

import java.util.List;

/**
 * What an {@link EventPageRequest} found, in the order of its walk.
 *
 * @param hasMore false only if no further event matches
 * @param resumeAt where to resume, if there are no edges
 * @param isShort whether a limit stopped the page before it was full
 * @param readAt the platform's second at which the log ended for this page, or an earlier one
 */
public record EventPage(
    List<EventEdge> edges, boolean hasMore, Cursor resumeAt, boolean isShort, long readAt) {}
