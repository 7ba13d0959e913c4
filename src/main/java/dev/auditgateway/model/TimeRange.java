package dev.auditgateway.model;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The Unix seconds from {@code from}, inclusive, to {@code to}, exclusive. A bound at or beyond
 * {@link #EARLIEST} or {@link #LATEST} is no bound.
 */
public record TimeRange(long from, long to) {

  public static final long EARLIEST = 0;
  public static final long LATEST = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();
  public static final TimeRange ALL = new TimeRange(EARLIEST, LATEST);

  public TimeRange {
    from = Math.max(EARLIEST, Math.min(from, LATEST));
    to = Math.max(EARLIEST, Math.min(to, LATEST));
  }

  /** Rounds both bounds up, which selects the same whole-second timestamps as they do. */
  public static TimeRange between(@Nullable Instant minimum, @Nullable Instant maximum) {
    return new TimeRange(
        minimum == null ? EARLIEST : roundUp(minimum), maximum == null ? LATEST : roundUp(maximum));
  }

  private static long roundUp(Instant instant) {
    return instant.getEpochSecond() + (instant.getNano() > 0 ? 1 : 0);
  }

  public boolean isEmpty() {
    return from >= to;
  }

  public boolean contains(long second) {
    return from <= second && second < to;
  }

  /** The part of this range at or after the given second. */
  public TimeRange notBefore(long second) {
    return new TimeRange(Math.max(from, second), to);
  }

  /** The part of this range before the given second. */
  public TimeRange before(long second) {
    return new TimeRange(from, Math.min(to, second));
  }

  /** This range, extended just enough to contain the given second. */
  public TimeRange including(long second) {
    return new TimeRange(Math.min(from, second), Math.max(to, second + 1));
  }
}
