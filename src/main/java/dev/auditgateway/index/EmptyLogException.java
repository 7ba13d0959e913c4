package dev.auditgateway.index;

/** The platform lists no events at all, so none of its answers shows that a range is empty. */
final class EmptyLogException extends RuntimeException {

  EmptyLogException() {
    super("The platform lists no events at all.", null, false, false);
  }
}
