package dev.auditgateway.auditlog;

import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.query.Cursor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Runs two walks in turn: the index and then the platform, or the other way round. */
final class ChainedWalk implements LogWalk {
  private final LogWalk first;
  private final Supplier<@Nullable LogWalk> afterFirst;
  private @Nullable LogWalk second;
  private boolean secondHasBegun;

  /**
   * The supplier is called once the first walk has finished. The supplier returns null if there is
   * no second walk.
   */
  ChainedWalk(LogWalk first, Supplier<@Nullable LogWalk> afterFirst) {
    this.first = first;
    this.afterFirst = afterFirst;
  }

  private LogWalk current() {
    if (second == null && first.isFinished()) {
      second = afterFirst.get();
    }
    return second != null ? second : first;
  }

  @Override
  public Mono<Step> advance(int wanted) {
    LogWalk walk = current();
    secondHasBegun = second != null;
    return walk.advance(wanted);
  }

  @Override
  public boolean isFinished() {
    return current().isFinished();
  }

  /** Until the second walk reaches an event, its cursor could lead back into the first walk. */
  private LogWalk walkWithCursor() {
    return second != null && second.hasMoved() && second.cursor().isAtEvent() ? second : first;
  }

  @Override
  public Cursor cursor() {
    return walkWithCursor().cursor();
  }

  @Override
  public boolean hasMoved() {
    return walkWithCursor().hasMoved();
  }

  @Override
  public boolean needsCall() {
    return current().needsCall();
  }

  @Override
  public boolean isWorthLookingAhead() {
    return !needsCall() || (second != null && !secondHasBegun);
  }

  @Override
  public boolean hasBufferedEvents() {
    return current().hasBufferedEvents();
  }
}
