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
 * Passes every event of a range to a consumer once, in no particular order, by reading slices of
 * time in parallel. The source must deliver its pages one at a time.
 *
 * <p>The scan starts as a single slice, so a small log costs no more than a plain loop. After a few
 * pages, {@link SliceLengthProbe} samples the log far ahead. If the events continue there, the
 * slice is abandoned, and {@link RangeSplitter} cuts its whole range into short slices for up to
 * eight workers. A short slice that proves long is split in the same way. The result never depends
 * on these guesses or on the platform's order: the slices that are not abandoned cover the range,
 * each is read to its end, and {@link DistinctEvents} drops whatever was read twice.
 *
 * <p>Starting again wastes calls if the probe was wrong. The scan starts again when the log looks
 * longer than about 4,000 events. About one in four bursty logs of 1,500 to 10,000 events then
 * costs up to 25 calls more than a plain loop.
 *
 * <p>For example, take 50,000 events over a year, which is about a page a day:
 *
 * <pre>
 * calls 1 to 4   read days 1 to 4
 * call 5         probes about day 30, finds events there, and abandons the slice
 * the rest       read days 1 to 10, 10 to 19, ... in parallel, at about ten pages a slice
 * </pre>
 */
public final class ParallelScan {
  private static final int WORKERS = 8;

  /**
   * Abandoning a slice wastes its calls, so a slice that was cut to size gets more pages before it
   * is split again.
   */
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
    // Calls never overlap, so emitting fails only once the scan has been cancelled.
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

  /** Fetches one page of all the remaining time, to learn where events start again, if at all. */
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

    /** Probes far ahead, if a probe is due and there are idle workers to gain from a split. */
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
