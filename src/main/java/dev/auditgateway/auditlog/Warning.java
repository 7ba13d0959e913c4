package dev.auditgateway.auditlog;

import java.util.Map;

/**
 * Says why a correct answer may still mislead.
 *
 * @param details what a client needs in order to explain the warning in its own words
 */
public record Warning(Code code, String message, Map<String, String> details) {

  /** Clients rely on these codes, so none may be renamed or removed. */
  public enum Code {
    /** A filter names an event type that is probably mistyped. */
    UNKNOWN_EVENT_TYPE,

    /** A filter's time range reaches back before the log begins. */
    BEFORE_RETENTION,
    /** A page stopped at a limit before it was full. */
    SHORT_PAGE,
    /** A search has a word that its author probably meant as an operator. */
    NO_SEARCH_OPERATORS
  }
}
