package dev.auditgateway.observability;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Decides which refused tokens get a log line. Anyone can send tokens, so both the lines and the
 * remembered addresses have a limit, which a {@link LogThrottle}'s kinds do not. This class is
 * thread-safe.
 */
final class RefusalThrottle {

  private static final Duration WINDOW = Duration.ofMinutes(1);
  private static final int MAX_ADDRESSES_PER_WINDOW = 100;

  private final Clock clock;
  private final Set<String> logged = new HashSet<>();
  private Instant windowStart = Instant.EPOCH;
  private long suppressed;

  RefusalThrottle(Clock clock) {
    this.clock = clock;
  }

  /**
   * Returns nothing if this refusal gets no line. Otherwise it returns how many refusals, from any
   * address, have had no line since the last line.
   */
  synchronized OptionalLong admit(String address) {
    Instant now = clock.instant();
    if (Duration.between(windowStart, now).abs().compareTo(WINDOW) >= 0) {
      windowStart = now;
      logged.clear();
    }
    if (logged.size() == MAX_ADDRESSES_PER_WINDOW || !logged.add(address)) {
      suppressed++;
      return OptionalLong.empty();
    }
    OptionalLong before = OptionalLong.of(suppressed);
    suppressed = 0;
    return before;
  }
}
