package dev.auditgateway.auditlog;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.index.PositionTracker;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.Threshold;
import dev.auditgateway.upstream.PlatformClock;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the index for one destination, and stores the destination's position. Events are read in
 * the order of their arrival, so that a late event is delivered too. The reader makes no upstream
 * call. Its methods block, and are not thread-safe.
 */
public final class ArrivalReader {

  private final ReadContext context;
  private final EventFilter filter;
  private final @Nullable ThresholdCounter threshold;
  private final PageSource source;
  private final EventIndex index;
  private final PositionTracker tracker;
  private final PlatformClock clock;

  ArrivalReader(
      ReadContext context,
      FilterInput filter,
      long end,
      @Nullable Threshold threshold,
      PageSource source,
      EventIndex index,
      PositionTracker tracker,
      PlatformClock clock) {
    this.context = context;
    this.filter = filter.toFilter().in(TimeRange.ALL.before(end));
    this.threshold = threshold == null ? null : new ThresholdCounter(threshold, filter, end);
    this.source = source;
    this.index = index;
    this.tracker = tracker;
    this.clock = clock;
  }

  /**
   * Reads up to {@code size} of the events after an arrival. Returns null if there are none yet.
   */
  public @Nullable ArrivalBatch readAfter(Arrival arrival, int size) throws IOException {
    EntityDirectory directory = new EntityDirectory(List.of());
    try (LogView view = LogView.open(context, source, index, directory, clock.now())) {
      // Open the view first, so that the platform's clock is known for all of its events.
      tracker.correctStart();
      Position position = tracker.position().at(arrival);
      ArrivalBatch batch = view.arrivals(position, size, filter).block();
      return batch == null || threshold == null ? batch : threshold.select(batch, position, view);
    }
  }

  /** The destination's {@code start} when it was first set, in Unix seconds. */
  public long start() {
    return tracker.position().start();
  }

  /** Whether the destination had no position at start-up. */
  public boolean isNew() {
    return tracker.isNew();
  }

  /**
   * The second from which the index is overdue with events that the destination may be owed, or
   * {@link TimeRange#LATEST} if the index is up to date. Any thread may call this.
   */
  public long overdueFrom() {
    long from = Math.max(index.overdueFrom(), tracker.position().range().from());
    return from < filter.range().to() ? from : TimeRange.LATEST;
  }

  /** The arrival after which the destination would resume if the gateway restarted. */
  public Arrival storedPosition() {
    return tracker.position().last();
  }

  /** When this returns, the position is on disk. */
  public void storePosition(Arrival arrival) throws IOException {
    tracker.moveTo(arrival);
  }
}
