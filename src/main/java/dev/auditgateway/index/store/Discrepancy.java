package dev.auditgateway.index.store;

/** What the platform may do to an event that the index holds. */
public enum Discrepancy {
  CHANGED(1),
  REMOVED(2);

  /** The discrepancy's bit in the column {@link IndexFormat#REPORTED}. */
  public final long bit;

  Discrepancy(long bit) {
    this.bit = bit;
  }
}
