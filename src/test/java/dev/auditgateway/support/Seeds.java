package dev.auditgateway.support;

import java.util.stream.IntStream;

/** The seeds of the property tests. {@code -Dseeds=500} makes them go further. */
public final class Seeds {
  private Seeds() {}

  public static IntStream all() {
    return IntStream.range(0, Integer.getInteger("seeds", 24));
  }
}
