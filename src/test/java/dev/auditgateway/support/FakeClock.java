package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import reactor.test.scheduler.VirtualTimeScheduler;

/**
 * Time that passes only when a test says so, for both the {@link Clock} and Reactor's timers.
 * Register it in a static field.
 */
public final class FakeClock extends Clock implements BeforeAllCallback, AfterAllCallback {

  private static final Duration STEP = Duration.ofMillis(1);
  private static final Duration MAX_WAIT = Duration.ofMinutes(10);

  private final Instant start = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  private final VirtualTimeScheduler timers = VirtualTimeScheduler.create();

  @Override
  public void beforeAll(ExtensionContext context) {
    VirtualTimeScheduler.set(timers);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    VirtualTimeScheduler.reset();
  }

  /** Runs every timer that falls due meanwhile, on this thread. */
  public void advance(Duration time) {
    timers.advanceTimeBy(time);
  }

  /** Advances until the future is done, and no further. */
  public <T> T await(CompletableFuture<T> future) {
    Instant deadline = instant().plus(MAX_WAIT);
    while (!future.isDone() && instant().isBefore(deadline)) {
      advance(STEP);
    }
    assertThat(future).isDone();
    return future.join();
  }

  public Duration timeFor(Runnable action) {
    Instant before = instant();
    action.run();
    return Duration.between(before, instant());
  }

  public long second() {
    return instant().getEpochSecond();
  }

  long nanos() {
    return timers.now(TimeUnit.NANOSECONDS);
  }

  @Override
  public Instant instant() {
    return start.plusNanos(nanos());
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
