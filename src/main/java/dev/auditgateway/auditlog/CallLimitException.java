package dev.auditgateway.auditlog;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;

/** A query has made all the upstream calls that it may. */
final class CallLimitException extends AuditException {

  CallLimitException(int maxCalls) {
    super(
        ErrorCode.LIMIT_EXCEEDED,
        "The query needs more than "
            + maxCalls
            + " upstream calls (audit.limits.operation-calls). Narrow the time range, or ask for less at once.");
  }
}
