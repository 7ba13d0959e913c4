package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;

/**
 * The platform or its token service refuses the gateway's own credential. No caller is at fault.
 */
public final class ServiceCredentialException extends AuditException {

  ServiceCredentialException(String reason) {
    super(
        ErrorCode.UPSTREAM_ERROR,
        "The gateway's service credential does not work, which its operator must mend. " + reason);
  }
}
