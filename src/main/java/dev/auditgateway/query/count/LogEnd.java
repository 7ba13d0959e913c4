package dev.auditgateway.query.count;

import dev.auditgateway.model.TimeRange;

/**
 * Where the log that a count has read ends. A series of intervals needs this, since it must not
 * show a time that was never read as a time with no events.
 *
 * @param isPresent whether the log was read up to this second, which is now. Otherwise only the
 *     index was read, and that ends before this second.
 */
public record LogEnd(long second, boolean isPresent) {

  /** The part of the range to show. A caller may ask for the future, but no open range has it. */
  TimeRange shownPartOf(TimeRange range) {
    if (!isPresent) {
      return range.before(second);
    }
    return range.to() == TimeRange.LATEST ? range.before(second + 1) : range;
  }
}
