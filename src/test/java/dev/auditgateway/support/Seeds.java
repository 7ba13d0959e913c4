package dev.auditgateway.support;

import java.util.stream.IntStream;

/**
 * The seeds of the property tests. {@code -Dseeds=500} makes them go further, and {@code
 * -DfirstSeed=499} then runs only the last.
 */
public final class Seeds {
  private Seeds() {}

  public static IntStream all() {
    return upTo(24);
  }

  /** Fewer, for tests that start a gateway for each. */
  public static IntStream fewer() {
    return upTo(12);
  }

  public static IntStream upTo(int byDefault) {
    return IntStream.range(
        Integer.getInteger("firstSeed", 0), Integer.getInteger("seeds", byDefault));
  }
}
