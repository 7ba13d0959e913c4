package dev.auditgateway.settings;

/** Settings that the gateway will not start with. */
final class InvalidSettingsException extends RuntimeException {

  InvalidSettingsException(String problems) {
    super(problems);
  }
}
