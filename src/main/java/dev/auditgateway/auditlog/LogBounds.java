package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;

/**
 * Where the log begins and its index ends, for one {@link LogView}.
 *
 * @param retainedFrom the log has no event dated before this second
 * @param unindexedFrom the platform is asked for the events from this second on
 * @param syncedBefore where {@code indexedOnly} ends a range; 0 if the index covers no time
 */
record LogBounds(long retainedFrom, long unindexedFrom, long syncedBefore, boolean hasIndex) {

  /** The part of the range that can be read. It fails if that needs an index that is not there. */
  TimeRange of(TimeRange range, boolean indexedOnly) {
    TimeRange retained = range.notBefore(retainedFrom);
    if (!indexedOnly) {
      return retained;
    }
    if (!hasIndex) {
      throw AuditException.badInput(
          "`indexedOnly` needs an index, and this gateway keeps none (audit.index.path).");
    }
    if (syncedBefore == TimeRange.EARLIEST) {
      // An empty answer would look like an empty log.
      throw AuditException.tryLater(
          ErrorCode.UPSTREAM_UNAVAILABLE,
          "`indexedOnly` cannot be answered yet, since the index has read none of the log.",
          null);
    }
    return retained.before(syncedBefore);
  }

  /** The part of the range for which the platform must be asked. */
  TimeRange unindexedPartOf(TimeRange range) {
    return range.notBefore(Math.max(retainedFrom, unindexedFrom));
  }
}
