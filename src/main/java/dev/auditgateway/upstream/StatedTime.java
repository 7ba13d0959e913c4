package dev.auditgateway.upstream;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;

/**
 * The time that the platform has stated in its {@code Date} headers, plus the time that has passed
 * since. A monotonic ticker measures the passing time, so a wrong or jumping local clock cannot
 * move the result. This class goes by the median of the last three headers, and is thread-safe.
 */
final class StatedTime {

  private final Ticker ticker;

  /** Each is a Unix time less the ticker's reading at that time, in milliseconds. */
  private final Deque<Long> lastThree = new ArrayDeque<>();

  private volatile OptionalLong median = OptionalLong.empty();

  StatedTime(Ticker ticker) {
    this.ticker = ticker;
  }

  /** The Unix second now, or empty if no header has come. */
  OptionalLong now() {
    OptionalLong offset = median;
    return offset.isEmpty()
        ? offset
        : OptionalLong.of(TimeUnit.MILLISECONDS.toSeconds(tickerMillis() + offset.getAsLong()));
  }

  synchronized void record(Instant date, Instant localTime) {
    long ticks = tickerMillis();
    long offset = date.toEpochMilli() - ticks;
    if (lastThree.isEmpty()) {
      // The first header stands alone. Our own clock then decides between it and the second.
      lastThree.addAll(List.of(offset, localTime.toEpochMilli() - ticks));
    } else {
      lastThree.removeFirst();
    }
    lastThree.addLast(offset);
    median = OptionalLong.of(lastThree.stream().sorted().toList().get(1));
  }

  private long tickerMillis() {
    return TimeUnit.NANOSECONDS.toMillis(ticker.read());
  }
}
