package dev.auditgateway.index.store.read;

import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Cursor;
import java.util.List;

/**
 * The next events of a walk through the index.
 *
 * @param cursors one for each event of the page
 * @param next what comes after them
 */
public record IndexPage(List<Cursor> cursors, UpstreamPage page, Next next) {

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
