package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Hands every event of a range to a consumer once, in its page, in no order, reading slices of time
 * in parallel.
 *
 * <p>The answer never depends on the platform's order: the slices that count cover the range, and
 * each is read to its end. It starts as one slice, which keeps a small log as cheap as a plain
 * loop. A slice that proves to be long is given up, and cut into many. The source must answer one
 * page at a time.
 */
public final class ParallelScan {
  private static final int WORKERS = 8;

  /** Giving a slice up wastes its calls, so one that was cut to size gets longer to finish. */
  private static final int FIRST_CHECK_OF_THE_WHOLE = 4;

  private static final int FIRST_CHECK_OF_A_PART = 24;

  private final PageSource source;
  private final long now;
  private final DistinctEvents events;
  private final Sinks.Many<Mono<Void>> jobs = Sinks.many().unicast().onBackpressureBuffer();
  private final List<RangeSplitter> cutters = new ArrayList<>();
  private int busyWorkers;
  private int listed;

  public ParallelScan(
      PageSource source, HeapAccount heap, long now, Consumer<UpstreamPage> consumer) {
    this.source = source;
    this.now = now;
    this.events = new DistinctEvents(heap, consumer);
  }

  public Mono<Void> read(TimeRange range) {
    start(new Slice(range, FIRST_CHECK_OF_THE_WHOLE, null).read());
    return jobs.asFlux()
        .flatMap(job -> job)
        .then()
        .doOnSuccess(
            done -> {
              if (listed > events.count()) {
                source.anomalies().reportRepeatedId();
              }
            })
        .doOnTerminate(events::release);
  }

  private void start(Mono<Void> job) {
    busyWorkers++;
    // Calls never overlap, so this fails only once the scan has been cancelled.
    jobs.tryEmitNext(
        job.doOnSuccess(
            done -> {
              busyWorkers--;
              employIdleWorkers();
            }));
  }

  private void employIdleWorkers() {
    cutters.removeIf(RangeSplitter::isFinished);
    for (RangeSplitter cutter : List.copyOf(cutters)) {
      while (busyWorkers < WORKERS && cutter.canCut()) {
        start(
            cutter.isInEmptyTime()
                ? scout(cutter)
                : new Slice(cutter.cut(), FIRST_CHECK_OF_A_PART, cutter).read());
      }
    }
    if (busyWorkers == 0) {
      jobs.tryEmitComplete();
    }
  }

  /** Asks for all that is left, to learn where events start again, or that they do not. */
  private Mono<Void> scout(RangeSplitter cutter) {
    RangeScan rest = new RangeScan(source, cutter.startScouting());
    return Mono.defer(rest::next)
        .doOnNext(
            page -> {
              if (rest.isFinished()) {
                events.addAll(page);
                listed += rest.listed();
              }
              cutter.scouted(page);
            })
        .then();
  }

  private final class Slice {
    private final TimeRange range;
    private final RangeScan scan;
    private final SliceLengthProbe estimate;
    private final @Nullable RangeSplitter cutter;
    private int calls;
    private boolean givenUp;

    Slice(TimeRange range, int firstCheck, @Nullable RangeSplitter cutter) {
      this.range = range;
      this.scan = new RangeScan(source, range);
      this.estimate = new SliceLengthProbe(range.before(now + 1), firstCheck);
      this.cutter = cutter;
    }

    Mono<Void> read() {
      return Mono.defer(scan::next)
          .doOnNext(this::take)
          .then(Mono.defer(this::checkLength))
          .repeat(() -> !scan.isFinished() && !givenUp)
          .then();
    }

    private void take(UpstreamPage page) {
      events.addAll(page);
      estimate.note(page);
      calls++;
      if (cutter != null && calls == 1) {
        cutter.began(range, page);
      }
      if (scan.isFinished()) {
        listed += scan.listed();
        if (cutter != null) {
          cutter.ended(range, calls);
        }
      } else {
        employIdleWorkers();
      }
    }

    /** Looks far ahead, when a look is due and there are workers to gain from it. */
    private Mono<Void> checkLength() {
      if (scan.isFinished() || !cutters.isEmpty() || busyWorkers == WORKERS) {
        return Mono.empty();
      }
      return Mono.justOrEmpty(estimate.placeToLook())
          .flatMap(second -> new RangeScan(source, range.notBefore(second)).next())
          .filter(estimate::isBorneOutBy)
          .doOnNext(
              page -> {
                givenUp = true;
                cutters.add(new RangeSplitter(range, now, estimate));
              })
          .then();
    }
  }
}
