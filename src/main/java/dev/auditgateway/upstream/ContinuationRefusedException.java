package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;

/** The upstream rejected a request with a continuation, which may therefore have expired. */
public final class ContinuationRefusedException extends AuditException {

  ContinuationRefusedException(String message) {
    super(ErrorCode.UPSTREAM_ERROR, message);
  }
}
