package dev.auditgateway.index.store.read;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.read.IndexReadExecutor.Source;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.count.EventCounts;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Hands the index's matching events to an {@link EventCounts}, as the caller may see them. The
 * regular events go one segment at a time, as {@link SegmentEvents}. The few irregular events have
 * no columns (see {@link IndexFormat}), so each is loaded as a page of its own.
 *
 * <p>The work is done in small <i>steps</i>, and a task ends after a <i>turn</i> of steps so that
 * other callers get their turns in between. Most counts end within their first turn. The segments
 * that are left after that are shared among several threads, each with its own fork of the counts.
 * Those threads wait for their turns too, so they use only the time that nobody else wants.
 */
final class EventCounter {

  private static final Duration TURN = Duration.ofMillis(5);

  /** Each further thread gains less, and adds a fork to merge. */
  private static final int THREADS = Math.min(4, Runtime.getRuntime().availableProcessors());

  private final EventCounts counts;
  private final TimeRange range;
  private final Duration turn;
  private final Queue<LeafReaderContext> segments = new ConcurrentLinkedQueue<>();
  private final Queue<Integer> irregulars = new ArrayDeque<>();
  private @Nullable SegmentFilter filter;

  private interface Steps {
    /** Returns false if no step was left. */
    boolean takeNext(SnapshotReader reader) throws IOException;
  }

  /** The index must be the last source of the counts' events, because this also finishes them. */
  EventCounter(EventCounts counts, TimeRange range) {
    this(counts, range, TURN);
  }

  EventCounter(EventCounts counts, TimeRange range, Duration turn) {
    this.turn = turn;
    this.counts = counts;
    this.range = range;
  }

  /** If this fails, it first waits until no thread is using the counts. */
  Mono<Void> run(IndexReadExecutor executor, Source source) {
    Steps alone = reader -> addSegment(counts, reader) || finishNextPart(reader);
    Mono<Void> theRest =
        Flux.defer(() -> Flux.fromIterable(stepsOfEachThread()))
            .flatMapDelayError(
                steps -> inTurns(steps, executor, source).doOnError(failure -> segments.clear()),
                THREADS,
                1)
            .onErrorMap(Exceptions::isMultiple, all -> Exceptions.unwrapMultiple(all).get(0))
            .then(inTurns(alone, executor, source));
    return executor
        .count(
            source,
            reader -> {
              start(reader);
              return takeTurn(alone, reader);
            })
        .flatMap(hasMore -> hasMore ? theRest : Mono.empty());
  }

  private void start(SnapshotReader reader) throws IOException {
    filter = new SegmentFilter(reader, counts.filter().in(range));
    segments.addAll(reader.searcher().getIndexReader().leaves());
    irregulars.addAll(reader.irregulars(range));
  }

  /** A fork stops once it is large, so that forks use up little of the heap for groups. */
  private List<Steps> stepsOfEachThread() {
    List<Steps> all = new ArrayList<>(List.of(reader -> addSegment(counts, reader)));
    while (all.size() < Math.min(THREADS, segments.size()) && counts.isSmall()) {
      EventCounts fork = counts.fork();
      all.add(reader -> fork.isSmall() && addSegment(fork, reader));
    }
    return all;
  }

  private Mono<Void> inTurns(Steps steps, IndexReadExecutor executor, Source source) {
    return executor
        .count(source, reader -> takeTurn(steps, reader))
        .repeat()
        .takeWhile(hasMore -> hasMore)
        .then();
  }

  /** Returns whether any step may be left. */
  private boolean takeTurn(Steps steps, SnapshotReader reader) throws IOException {
    long started = System.nanoTime();
    while (steps.takeNext(reader)) {
      reader.checkNotCancelled();
      if (System.nanoTime() - started > turn.toNanos()) {
        return true;
      }
    }
    return false;
  }

  private boolean addSegment(EventCounts target, SnapshotReader reader) throws IOException {
    LeafReaderContext segment = segments.poll();
    if (segment == null) {
      return false;
    }
    FixedBitSet matches = requireNonNull(filter).regularMatchesIn(segment);
    if (matches != null) {
      target.add(new SegmentEvents(segment.reader(), matches, reader));
    }
    return true;
  }

  private boolean finishNextPart(SnapshotReader reader) throws IOException {
    Integer irregular = irregulars.poll();
    if (irregular == null) {
      return counts.finishNextPart();
    }
    counts.add(reader.redactedPageOf(irregular));
    reader.heap().releaseAll();
    return true;
  }
}
