package dev.auditgateway.query.count;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;

/** The groups would take more than their {@link GroupBudget}, however idle the gateway is. */
public final class TooManyGroupsException extends AuditException {

  TooManyGroupsException() {
    super(
        ErrorCode.LIMIT_EXCEEDED,
        "The count has more groups or distinct values than fit in the gateway's memory. Narrow the filter, group by fewer dimensions, or choose a longer interval. A larger heap (-Xmx) allows more.");
  }
}
