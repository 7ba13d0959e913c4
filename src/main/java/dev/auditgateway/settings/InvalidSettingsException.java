package dev.auditgateway.settings;

/** Settings that the gateway will not start with. */
public final class InvalidSettingsException extends RuntimeException {

  public InvalidSettingsException(String problems) {
    super(problems);
  }
}
