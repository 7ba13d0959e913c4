package dev.auditgateway.support.platform;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Ways in which a log itself can be wrong. Property tests try each alone, and in combinations. */
public enum Misbehaviour {
  /** Single events have any date at all. */
  MISDATED_EVENTS,
  /** Some are listed again a few places later. */
  NEAR_REPEATS,
  /** A run of early events is listed again at the end. */
  REPLAYED_RUN,
  /** The platform's clock is up to a day away from ours. */
  SKEWED_CLOCK;

  /** Successive seeds go through every combination but the empty one. */
  public static Set<Misbehaviour> of(int seed) {
    List<Misbehaviour> all = List.of(values());
    int bits = 1 + seed % ((1 << all.size()) - 1);
    return all.stream()
        .filter(kind -> (bits & (1 << all.indexOf(kind))) != 0)
        .collect(Collectors.toSet());
  }
}
