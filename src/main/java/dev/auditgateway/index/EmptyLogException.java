package dev.auditgateway.index;

/** The platform lists no events at all, so none of its answers shows that a range is empty. */
public final class EmptyLogException extends RuntimeException {

  public EmptyLogException() {
    super("The platform lists no events at all.", null, false, false);
  }
}
