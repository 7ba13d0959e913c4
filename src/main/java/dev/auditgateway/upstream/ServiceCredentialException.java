package dev.auditgateway.upstream;

import dev.auditgateway.model.MisconfiguredException;

/** The platform or its token service refuses the gateway's own credential. */
public final class ServiceCredentialException extends MisconfiguredException {

  ServiceCredentialException(String reason) {
    super(
        "The gateway's service credential does not work, which its operator must mend. " + reason);
  }
}
