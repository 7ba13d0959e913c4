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
  private static final int PAGES_BEFORE_FIRST_SPLIT = 4;

  private static final int PAGES_BEFORE_RESPLIT = 24;

  private final PageSource source;
  private final long now;
  private final DistinctEvents events;
  private final Sinks.Many<Mono<Void>> jobs = Sinks.many().unicast().onBackpressureBuffer();
  private final List<RangeSplitter> splitters = new ArrayList<>();
  private int busyWorkers;
  private int listed;

  public ParallelScan(
      PageSource source, HeapAccount heap, long now, Consumer<UpstreamPage> consumer) {
    this.source = source;
    this.now = now;
    this.events = new DistinctEvents(heap, consumer);
  }

  public Mono<Void> read(TimeRange range) {
    start(new Slice(range, PAGES_BEFORE_FIRST_SPLIT, null).read());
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
              startMoreSlices();
            }));
  }

  private void startMoreSlices() {
    splitters.removeIf(RangeSplitter::isFinished);
    for (RangeSplitter splitter : List.copyOf(splitters)) {
      while (busyWorkers < WORKERS && splitter.hasSlice()) {
        start(
            splitter.isInGap()
                ? skipGap(splitter)
                : new Slice(splitter.nextSlice(), PAGES_BEFORE_RESPLIT, splitter).read());
      }
    }
    if (busyWorkers == 0) {
      jobs.tryEmitComplete();
    }
  }

  /** Asks for all that is left, to learn where events start again, or that they do not. */
  private Mono<Void> skipGap(RangeSplitter splitter) {
    RangeScan rest = new RangeScan(source, splitter.startGapProbe());
    return Mono.defer(rest::next)
        .doOnNext(
            page -> {
              if (rest.isFinished()) {
                events.addAll(page);
                listed += rest.listed();
              }
              splitter.onGapProbed(page);
            })
        .then();
  }

  private final class Slice {
    private final TimeRange range;
    private final RangeScan scan;
    private final SliceLengthProbe probe;
    private final @Nullable RangeSplitter splitter;
    private int calls;
    private boolean abandoned;

    Slice(TimeRange range, int pagesBeforeSplit, @Nullable RangeSplitter splitter) {
      this.range = range;
      this.scan = new RangeScan(source, range);
      this.probe = new SliceLengthProbe(range.before(now + 1), pagesBeforeSplit);
      this.splitter = splitter;
    }

    Mono<Void> read() {
      return Mono.defer(scan::next)
          .doOnNext(this::onPage)
          .then(Mono.defer(this::splitIfLong))
          .repeat(() -> !scan.isFinished() && !abandoned)
          .then();
    }

    private void onPage(UpstreamPage page) {
      events.addAll(page);
      probe.record(page);
      calls++;
      if (splitter != null && calls == 1) {
        splitter.onFirstPage(range, page);
      }
      if (scan.isFinished()) {
        listed += scan.listed();
        if (splitter != null) {
          splitter.onSliceFinished(range, calls);
        }
      } else {
        startMoreSlices();
      }
    }

    /** Looks far ahead, when a look is due and there are workers to gain from it. */
    private Mono<Void> splitIfLong() {
      if (scan.isFinished() || !splitters.isEmpty() || busyWorkers == WORKERS) {
        return Mono.empty();
      }
      return Mono.justOrEmpty(probe.secondToProbe())
          .flatMap(second -> new RangeScan(source, range.notBefore(second)).next())
          .filter(probe::isConfirmedBy)
          .doOnNext(
              page -> {
                abandoned = true;
                splitters.add(new RangeSplitter(range, now, probe));
              })
          .then();
    }
  }
}
