package dev.auditgateway.auditlog;

import java.util.Map;

/**
 * Says why an answer that is right may still mislead.
 *
 * @param details what a client needs in order to explain it in words of its own
 */
public record Warning(Code code, String message, Map<String, String> details) {

  /** The codes are public contract. */
  public enum Code {
    /** A filter names an event type that is probably mistyped. */
    UNKNOWN_EVENT_TYPE,

    /** A filter's time range reaches back before the log begins. */
    BEFORE_RETENTION
  }
}
