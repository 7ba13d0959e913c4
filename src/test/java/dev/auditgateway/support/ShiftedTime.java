package dev.auditgateway.support;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.context.support.GenericApplicationContext;

/** Real time, in which a test may set the machine's clock wrong, or let a wait pass at once. */
public final class ShiftedTime extends Clock {

  private final AtomicLong skippedNanos = new AtomicLong();
  private volatile long aheadSeconds;

  /** Sets the machine's clock so far ahead of the real time. The ticker does not notice. */
  public ShiftedTime setAhead(long seconds) {
    aheadSeconds = seconds;
    return this;
  }

  /** Moves the ticker on. The machine's clock stays as it is. */
  public void skip(Duration time) {
    skippedNanos.addAndGet(time.toNanos());
  }

  void replaceTimeIn(GenericApplicationContext beans) {
    Ticker ticker = () -> System.nanoTime() + skippedNanos.get();
    beans.registerBean("shiftedClock", Clock.class, () -> this, bean -> bean.setPrimary(true));
    beans.registerBean("shiftedTicker", Ticker.class, () -> ticker, bean -> bean.setPrimary(true));
  }

  @Override
  public Instant instant() {
    return Instant.now().plusSeconds(aheadSeconds);
  }

  @Override
  public ZoneId getZone() {
    return ZoneOffset.UTC;
  }

  @Override
  public Clock withZone(ZoneId zone) {
    throw new UnsupportedOperationException();
  }
}
