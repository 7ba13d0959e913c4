package dev.auditgateway.trail.counting;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.paging.ForwardWalk;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.paging.PageSource;
import dev.auditgateway.trail.query.EventEdge;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Hands every event of a range to a consumer once, in no order, reading slices of time in parallel.
 *
 * <p>It starts as one slice. While a worker is idle, it takes the upper half of the widest unread
 * range. Every slice wastes a call at its end, so a split must first be earned by useful calls,
 * which keeps a small log as cheap as a plain loop. The source must answer one page at a time.
 */
public final class ParallelScan {

  private static final int WORKERS = 8;
  private static final double MOST_CALLS_PER_USEFUL_CALL = 1.25;

  /** A slice that lost its top reads a settle time into it, so it must be several times as wide. */
  private static final int NARROWEST_SPLIT_IN_SETTLE_TIMES = 4;

  /** Halving alone would waste call after call on the empty time since a log went quiet. */
  private static final int MOST_PAGES_KEPT = 200;

  private final PageSource source;
  private final long now;
  private final Consumer<AuditEvent> consumer;
  private final List<Slice> active = new ArrayList<>();
  private final Sinks.Many<Slice> slices = Sinks.many().unicast().onBackpressureBuffer();
  private int calls;
  private int usefulCalls;
  private long secondsRead;

  public ParallelScan(PageSource source, long now, Consumer<AuditEvent> consumer) {
    this.source = source;
    this.now = now;
    this.consumer = consumer;
  }

  public Mono<Void> read(TimeRange range) {
    start(range);
    return slices.asFlux().flatMap(Slice::read).then();
  }

  private void start(TimeRange range) {
    Slice slice = new Slice(range);
    active.add(slice);
    slices.tryEmitNext(
        slice); // Calls never overlap, so this fails only once the scan has been cancelled.
  }

  private void employIdleWorkers() {
    while (active.size() < WORKERS
        && calls + active.size() <= usefulCalls * MOST_CALLS_PER_USEFUL_CALL) {
      Slice widest = Collections.max(active, Comparator.comparingLong(Slice::unreadSeconds));
      if (widest.unreadSeconds() <= narrowestSplit()) {
        return;
      }
      start(widest.giveUpUpperPart());
    }
  }

  private long narrowestSplit() {
    return Math.max(2, NARROWEST_SPLIT_IN_SETTLE_TIMES * source.settle());
  }

  private final class Slice {

    /** Keeps the range it began with, because its continuations are good for no other. */
    private final ForwardWalk walk;

    private TimeRange own;
    private long latestSeen;

    Slice(TimeRange range) {
      this.walk = new ForwardWalk(source, range);
      this.own = range;
      this.latestSeen = range.from();
    }

    Mono<Void> read() {
      return walk.steps().doOnNext(this::take).takeUntil(step -> !active.contains(this)).then();
    }

    private void take(LogWalk.Step step) {
      long before = latestSeen;
      for (EventEdge edge : step.edges()) {
        latestSeen = Math.max(latestSeen, edge.node().second());
        if (own.contains(edge.node().second())) {
          consumer.accept(edge.node());
        }
      }
      // The time before the log's first event says nothing about its pace.
      if (before > TimeRange.EARLIEST) {
        secondsRead += Math.max(0, Math.min(latestSeen, own.to()) - before);
      }
      calls++;
      if (walk.isFinished() || latestSeen >= own.to() + source.settle()) {
        active.remove(this);
      } else if (before < own.to()) {
        usefulCalls++;
      }
      if (active.isEmpty()) {
        slices.tryEmitComplete();
      } else {
        employIdleWorkers();
      }
    }

    long unreadSeconds() {
      return Math.min(own.to(), now) - latestSeen;
    }

    TimeRange giveUpUpperPart() {
      long mostKept = Math.max(narrowestSplit(), MOST_PAGES_KEPT * secondsRead / calls);
      long middle = latestSeen + Math.min(unreadSeconds() / 2, mostKept);
      TimeRange upper = own.notBefore(middle);
      own = own.before(middle);
      return upper;
    }
  }
}
