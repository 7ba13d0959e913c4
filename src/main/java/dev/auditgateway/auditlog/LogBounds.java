package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventPageRequest;

/**
 * Where the log begins and its index ends, for one {@link LogView}.
 *
 * @param retainedFrom the log has no event dated before this second
 * @param unindexedFrom the platform is asked for the events from this second on
 * @param syncedBefore the second at which {@code indexedOnly} ends a range; 0 if the index covers
 *     no time
 */
record LogBounds(long retainedFrom, long unindexedFrom, long syncedBefore, boolean hasIndex) {

  /** The bounds of a gateway that keeps no index. */
  static final LogBounds NO_INDEX =
      new LogBounds(TimeRange.EARLIEST, TimeRange.EARLIEST, TimeRange.EARLIEST, false);

  /** The bounds of a gateway whose index covers no time yet. */
  static LogBounds ofEmptyIndex(long retainedFrom) {
    return new LogBounds(retainedFrom, TimeRange.EARLIEST, TimeRange.EARLIEST, true);
  }

  AuditEvent hideIfExpired(AuditEvent event) {
    return event.second() >= retainedFrom ? event : event.toPlaceholder();
  }

  /** The request, narrowed to the part of its range that can be read. */
  EventPageRequest of(EventPageRequest request) {
    return request.in(of(request.filter().range(), request.filter().indexedOnly()));
  }

  /** The part of the range that can be read. Throws if {@code indexedOnly} cannot be answered. */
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
