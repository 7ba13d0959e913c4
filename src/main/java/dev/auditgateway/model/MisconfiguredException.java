package dev.auditgateway.model;

/** An upstream failure that the operator must fix. Its message names the setting to check. */
public class MisconfiguredException extends AuditException {

  public MisconfiguredException(String message) {
    super(ErrorCode.UPSTREAM_ERROR, message);
  }
}
