package dev.auditgateway.support;

import com.github.benmanes.caffeine.cache.Ticker;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Queue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.springframework.context.support.GenericApplicationContext;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;

/**
 * A fake clock for the index's jobs and the destinations. Those have threads of their own, so a
 * test cannot step them as it does with a {@link FakeClock}. This clock runs at the real speed
 * while any of those threads or the test is working, and skips ahead, at up to a hundred times that
 * speed, while all of them are waiting.
 *
 * <p>The clock keeps the <i>true</i> time, which simulated services share. The gateway sees the
 * machine's time, which a test can set wrong.
 */
public final class AutoAdvancingClock implements AutoCloseable {

  private static final Duration REAL_STEP = Duration.ofMillis(1);
  private static final Duration MAX_IDLE_STEP = Duration.ofMillis(100);

  /** The names of the threads that do a gateway's work, and of those that poll for a test. */
  private static final Pattern WORKER =
      Pattern.compile("main|awaitility|index-|destination-|answers-|OkHttp http|http-nio-.*-exec");

  private final Instant start = Instant.now();
  private final Queue<Timer> timers =
      new PriorityBlockingQueue<>(16, Comparator.comparingLong(Timer::dueAt));
  private final Thread driver = new Thread(this::drive, "clock");
  private volatile long nanos;
  private volatile long machineAheadSeconds;

  private record Timer(long dueAt, Runnable task) {}

  public AutoAdvancingClock() {
    driver.setDaemon(true);
    driver.start();
  }

  private void drive() {
    boolean wasIdle = false;
    while (!Thread.currentThread().isInterrupted()) {
      long before = System.nanoTime();
      LockSupport.parkNanos(REAL_STEP.toNanos());
      // All threads seem to wait for a moment whenever one hands work to another. So look twice.
      boolean isIdle = isIdle();
      advance(wasIdle && isIdle ? idleStep() : Duration.ofNanos(System.nanoTime() - before));
      wasIdle = isIdle;
    }
  }

  /** The step ends at the next timer, so that a wait lasts as long as it was meant to. */
  private Duration idleStep() {
    Timer next = timers.peek();
    long untilNext = next == null ? Long.MAX_VALUE : Math.max(0, next.dueAt() - nanos);
    return Duration.ofNanos(Math.min(untilNext, MAX_IDLE_STEP.toNanos()));
  }

  private static boolean isIdle() {
    Thread[] threads = new Thread[2 * Thread.activeCount()];
    return Arrays.stream(threads, 0, Thread.enumerate(threads))
        .filter(thread -> thread.getState() == Thread.State.RUNNABLE)
        .noneMatch(thread -> WORKER.matcher(thread.getName()).lookingAt());
  }

  /** Lets the time pass at once, and starts every timer that falls due. */
  public synchronized void advance(Duration time) {
    nanos += time.toNanos();
    for (Timer next = timers.peek(); next != null && next.dueAt() <= nanos; next = timers.peek()) {
      if (timers.remove(next)) {
        next.task().run();
      }
    }
  }

  /** Sets the machine's clock so far ahead of the true time. The ticker does not notice. */
  public void setMachineAhead(long seconds) {
    machineAheadSeconds = seconds;
  }

  /** The true time. */
  public Instant instant() {
    return start.plusNanos(nanos());
  }

  /** The true Unix second. */
  public long second() {
    return instant().getEpochSecond();
  }

  /** The ticker's reading. */
  public long nanos() {
    return nanos;
  }

  void replaceTimeIn(GenericApplicationContext beans) {
    beans.registerBean("fakeClock", Clock.class, MachineClock::new, bean -> bean.setPrimary(true));
    beans.registerBean(
        "fakeTicker", Ticker.class, () -> this::nanos, bean -> bean.setPrimary(true));
    beans.registerBean("fakeTimers", Scheduler.class, Timers::new, bean -> bean.setPrimary(true));
  }

  @Override
  public void close() {
    driver.interrupt();
  }

  /** Reactor's VirtualTimeScheduler would do, if it told when its next timer is due. */
  private final class Timers implements Scheduler {
    @Override
    public Disposable schedule(Runnable task, long delay, TimeUnit unit) {
      Timer timer = new Timer(nanos + unit.toNanos(delay), task);
      timers.add(timer);
      return () -> timers.remove(timer);
    }

    @Override
    public Disposable schedule(Runnable task) {
      return schedule(task, 0, TimeUnit.NANOSECONDS);
    }

    @Override
    public Worker createWorker() {
      throw new UnsupportedOperationException();
    }
  }

  private final class MachineClock extends Clock {
    @Override
    public Instant instant() {
      return AutoAdvancingClock.this.instant().plusSeconds(machineAheadSeconds);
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
}
