package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;

/** The upstream answered a first request with a 4xx that blames neither the token nor the path. */
public final class QueryRejectedException extends AuditException {

  QueryRejectedException(String message) {
    super(ErrorCode.UPSTREAM_ERROR, message);
  }
}
