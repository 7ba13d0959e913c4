package dev.auditgateway.query.count;

/**
 * Some events that lie close together in the log, as columns. The events are the <i>rows</i>, which
 * are numbered from 0. A block is never empty.
 */
public interface EventBlock {

  int size();

  /** No event of the block is dated before this second. This is cheaper than {@link #second}. */
  long earliest();

  /** No event of the block is dated after this second. This is cheaper than {@link #second}. */
  long latest();

  /** The event's Unix time. Reading the rows in order is quickest. */
  long second(int row);

  /** The dictionary's keys for each row's values. */
  KeyColumn keysIn(KeyDictionary dictionary);
}
