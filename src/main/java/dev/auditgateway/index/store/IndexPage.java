package dev.auditgateway.index.store;

import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventEdge;
import java.util.List;

/**
 * The next events of a walk through the index.
 *
 * @param page the same events, with their side tables
 * @param next what comes after them
 */
public record IndexPage(List<EventEdge> edges, UpstreamPage page, Next next) {

  /** Where the walk continues. */
  public enum Next {
    /** In the index. */
    MORE,
    /** At the first event that the index lacks. */
    BEYOND_THE_INDEX,
    /** At its cursor, which was already beyond the index. */
    AT_THE_CURSOR,
    /** Nowhere: the walk is finished. */
    NOTHING
  }
}
