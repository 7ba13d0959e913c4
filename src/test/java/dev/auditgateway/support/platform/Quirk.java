package dev.auditgateway.support.platform;

import java.util.Arrays;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;

/** Ways in which the real API may behave, as far as anyone knows. */
public enum Quirk {
  SHORT_PAGES,
  EMPTY_PAGES,
  /** The last page has a continuation too, which leads to an empty one. */
  TRAILING_CONTINUATION,
  /** Now and then every continuation issued so far stops working. */
  EXPIRING_CONTINUATIONS,
  /** Now and then a response has a {@link Blemish}. */
  BLEMISHES;

  public static Set<Quirk> some(Random random) {
    return Arrays.stream(values())
        .filter(quirk -> random.nextInt(3) == 0)
        .collect(Collectors.toSet());
  }
}
