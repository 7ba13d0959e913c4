package dev.auditgateway.observability;

import java.util.Locale;

/** The faults of the platform that the gateway detects. In lower case, they label a metric. */
public enum Anomaly {
  CLOCK_SKEW,
  MISDATED_EVENT,
  DISORDER,
  LATE_EVENT,
  CHANGED_EVENT,
  REMOVED_EVENT,
  UNPLACED_EVENT,
  REPEATED_ID,
  MALFORMED_RESPONSE,
  REFUSED_CONTINUATION,
  STALLED_CALL,
  RATE_LIMITED,
  TOKEN_RENEWAL_FAILED,
  CREDENTIAL_REFUSED,
  KEYS_UNAVAILABLE,
  LARGE_RESPONSES;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
