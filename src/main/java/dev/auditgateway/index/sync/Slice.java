package dev.auditgateway.index.sync;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.index.SpooledPages;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.ContinuationChain;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.RangeScan;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.upstream.ContinuationRefusedException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;

/**
 * Reads every event dated within a range, in the background, and buffers them on disk.
 *
 * <p>The index must stay a prefix of the platform's order. So a slice ends at an event, and not at
 * a second. That event is the last that the platform lists with a date in the range. Events with
 * later dates may be listed before it, and are then called <i>interleaved</i>. To find those, the
 * slice's query runs a settle time past the range. One more call, with no maximum, finds
 * interleaved events whose dates are later still.
 */
final class Slice implements Closeable {
  /**
   * With more interleaved events than this, it is cheaper to let {@link InsertionSearch} read the
   * slice again.
   */
  private static final int MAX_INTERLEAVED = 1_000;

  private final PageSource source;
  private final TimeRange queried;
  private final RangeScan scan;
  private final SpooledPages pages;
  private final SliceRate rate;
  private final List<String> interleavedIds = new ArrayList<>();
  private final long end;
  private CompletableFuture<?> reading = CompletableFuture.completedFuture(null);
  private int length;
  private long afterNewestEvent = TimeRange.EARLIEST;
  private @Nullable Cursor last;
  private boolean knowsInterleaved = true;

  /**
   * Creates a slice, but does not start reading.
   *
   * @param range the dates to read. If the range has no end, the slice runs as far as the log has
   *     settled.
   * @param now the current second
   * @param pagesBeforeSplit after this many pages, the slice is abandoned if at least as many pages
   *     seem to remain
   */
  Slice(PageSource source, Path folder, TimeRange range, long now, int pagesBeforeSplit)
      throws IOException {
    this.source = source;
    this.queried = new TimeRange(range.from(), range.to() + source.settleSeconds());
    this.scan = new RangeScan(source, queried);
    this.pages = new SpooledPages(folder);
    this.end = isOpenEnded() ? source.finalBefore(now) : range.to();
    this.rate = new SliceRate(range.from(), source.settleSeconds(), pagesBeforeSplit);
  }

  /** Starts reading the events, and then looking for interleaved events. */
  Slice start() {
    reading = readEvents().then(Mono.defer(this::findInterleaved)).toFuture();
    return this;
  }

  private Mono<Void> readEvents() {
    return scan.pages().doOnNext(this::onPage).takeUntil(page -> rate.isTooLong(end)).then();
  }

  private void onPage(UpstreamPage page) {
    rate.record(page);
    pages.addRowsOf(page);
    for (AuditEvent event : page.events()) {
      if (pages.add(event) && event.second() < end) {
        length = pages.size();
        last = Cursor.at(event, null);
        afterNewestEvent = Math.max(afterNewestEvent, event.second() + 1);
      }
    }
  }

  private boolean isOpenEnded() {
    return queried.to() == TimeRange.LATEST;
  }

  /** Finds the events that are listed before the last one, but dated beyond the query. */
  private Mono<Void> findInterleaved() {
    Cursor lastEvent = last;
    if (lastEvent == null || isOpenEnded() || !scan.isFinished() || !scan.isInOrder()) {
      return Mono.empty();
    }
    return new ContinuationChain(source, TimeRange.ALL.notBefore(lastEvent.second()), null)
        .pages()
        .takeUntil(page -> recordInterleaved(page, lastEvent))
        .then()
        .onErrorResume(
            ContinuationRefusedException.class,
            refusal -> Mono.fromRunnable(() -> knowsInterleaved = false));
  }

  /** Returns whether to stop looking. */
  private boolean recordInterleaved(UpstreamPage page, Cursor lastEvent) {
    for (AuditEvent event : page.events()) {
      if (lastEvent.isAt(event)) {
        return true;
      }
      if (event.second() >= queried.to()) {
        interleavedIds.add(event.id());
      }
    }
    knowsInterleaved = interleavedIds.size() <= MAX_INTERLEAVED;
    return !knowsInterleaved;
  }

  /** Blocks until reading ends, and returns false if the slice was abandoned. Call this first. */
  boolean await() {
    try {
      reading.join();
    } catch (CompletionException failure) {
      throw Exceptions.propagate(requireNonNullElse(failure.getCause(), failure));
    }
    return scan.isFinished();
  }

  /** The slice has every event dated from its start until this second. */
  long end() {
    return end;
  }

  /** The second after the slice's newest event, or 0 if it has none. */
  long afterNewestEvent() {
    return afterNewestEvent;
  }

  SliceRate rate() {
    return rate;
  }

  SpooledPages pages() {
    return pages;
  }

  /**
   * Appends the events to the index, unless the index lacks an interleaved event. Returns whether
   * they were appended.
   */
  boolean appendIfInOrder(IndexUpdate update) throws IOException {
    boolean isInOrder = scan.isInOrder() && knowsInterleaved;
    for (String id : interleavedIds) {
      isInOrder &= update.contains(id);
    }
    if (isInOrder) {
      Iterator<AuditEvent> events = pages.iterator();
      for (int i = 0; i < length; i++) {
        update.append(events.next());
      }
    }
    return isInOrder;
  }

  @Override
  public void close() throws IOException {
    reading.cancel(false);
    pages.close();
  }
}
