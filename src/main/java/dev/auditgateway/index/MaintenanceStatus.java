package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;

/** How far the jobs that update the index have come. An offline index has no such jobs. */
public interface MaintenanceStatus {

  /** Whether the index is still fetching a large part of the log. */
  boolean isFilling();

  /** The second from which the index is overdue with the log, or {@link TimeRange#LATEST}. */
  long overdueFrom();

  /** Every event dated before this second is stored, unless it came too late even for a sweep. */
  long sweptBefore();
}
