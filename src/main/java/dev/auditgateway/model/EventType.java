package dev.auditgateway.model;

/**
 * What an event's type means.
 *
 * @param failed whether it records an attempt that was refused
 * @param documented false if the vendor does not list the type, so that the rest is a guess
 */
public record EventType(
    String name,
    String label,
    Category category,
    Action action,
    boolean failed,
    boolean documented) {

  /** What an event is about. */
  public enum Category {
    AUTHENTICATION,
    USERS,
    PROJECTS,
    DATASETS,
    MODELS,
    OTHER
  }

  /** What was done. */
  public enum Action {
    SIGN_IN,
    CREATE,
    READ,
    EXPORT,
    UPDATE,
    DELETE,
    OTHER
  }
}
