package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongHashSet;
import com.carrotsearch.hppc.LongLongHashMap;
import com.carrotsearch.hppc.cursors.LongLongCursor;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.RangeScan;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventIds;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LongSummaryStatistics;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/**
 * Finds where the platform lists some new events, and stores them there. This is needed when a
 * query for the events' own time range cannot show their places: because an event is misdated or
 * late, or because a continuation was refused.
 *
 * <p>The search first notes which of the range's events the index is missing. It then walks the
 * platform's log, from a settle time before the earliest missing event, until it has found them
 * all. Every new event on the way goes into a {@link Listing} with its held neighbours, and is
 * stored in batches. An event that the walk never finds is stored where the range listed it, and
 * reported.
 *
 * <p>For example, the index has {@code A B D E}, and the platform now lists {@code A B C D E}:
 *
 * <pre>
 * A    held   skip it
 * B    held   keep it, as C's predecessor
 * C    new    keep it; nothing else is missing
 * D E  held   keep them, as C's successors, and stop
 * </pre>
 *
 * The index then puts C before D.
 *
 * <p>An event that is dated long before its place in the log makes this a long walk. There is no
 * shorter way, since only a query that spans both dates lists the event among its neighbours.
 */
public final class InsertionSearch {
  private static final int MAX_EVENTS_PER_BATCH = 32_768;

  private final Target index;
  private final SpooledPages range;
  private final long end;
  private final PageSource source;
  private final Path folder;

  /** The date of each event that the walk has yet to find, by its compact id. */
  private final LongLongHashMap missing = new LongLongHashMap();

  private TimeRange missingDates = new TimeRange(TimeRange.LATEST, TimeRange.EARLIEST);
  private int unplaced;
  private boolean hasAskedAgain;
  private boolean done;

  /**
   * The index that gets the events. A sync holds the write lock throughout the search, and a
   * comparison takes it only for each batch.
   */
  public interface Target {
    long completeBefore();

    boolean contains(String id) throws IOException;

    /** Stores the listing's rows, and inserts its events as {@link IndexUpdate#insert} does. */
    void store(SpooledPages listing, long from) throws IOException;
  }

  /**
   * New events that are dated from {@code end} on are stored only if they are listed before a
   * missing event.
   */
  public InsertionSearch(Target index, SpooledPages range, long end, JobContext context) {
    this.index = index;
    this.range = range;
    this.end = end;
    this.source = context.source();
    this.folder = context.folder();
  }

  /** Returns the second that the walk reached. */
  public long run(LongConsumer onProgress) throws IOException {
    for (AuditEvent event : range) {
      if (event.second() < end && !index.contains(event.id())) {
        missing.put(EventIds.compact(event.id()), event.second());
        missingDates = missingDates.including(event.second());
      }
    }
    if (missing.isEmpty()) {
      return TimeRange.EARLIEST;
    }
    LogWalk walk = LogWalk.forward(source, TimeRange.ALL.notBefore(from()));
    AuditEvent last = null;
    while (isWalking(walk)) {
      try (Listing batch = new Listing(folder)) {
        if (last != null) {
          batch.addHeld(last);
        }
        while (isWalking(walk) && batch.newEvents() < MAX_EVENTS_PER_BATCH) {
          LogWalk.Step step = requireNonNull(walk.advance(Integer.MAX_VALUE).block());
          onStep(step, batch);
          last = step.edges().isEmpty() ? last : step.edges().get(step.edges().size() - 1).node();
          forgetVanishedEvents(walk.cursor().earliestTime());
          onProgress.accept(walk.cursor().earliestTime());
        }
        index.store(batch.pages(), from());
      }
    }
    storeTheRest();
    return walk.cursor().earliestTime();
  }

  private long from() {
    return Math.min(index.completeBefore(), missingDates.from() - source.settleSeconds());
  }

  private boolean isWalking(LogWalk walk) {
    return !done && !walk.isFinished() && canStillFindAny(walk.cursor());
  }

  /** After a refused continuation, the walk's query no longer covers much earlier dates. */
  private boolean canStillFindAny(Cursor cursor) {
    if (missing.isEmpty() || !(cursor.shortcut() instanceof Cursor.NextQuery query)) {
      return true;
    }
    for (LongLongCursor event : missing) {
      if (event.value >= query.range().from()) {
        return true;
      }
    }
    return false;
  }

  private void onStep(LogWalk.Step step, Listing batch) throws IOException {
    batch.pages().addRowsOf(step.page());
    for (int i = 0; i < step.edges().size() && !done; i++) {
      AuditEvent event = step.edges().get(i).node();
      if (index.contains(event.id())) {
        batch.addHeld(event);
        done = missing.isEmpty() && !batch.wantsSuccessors();
      } else if (missing.isEmpty() && event.second() >= end) {
        done = true;
      } else {
        missing.remove(EventIds.compact(event.id()));
        batch.addNew(event);
      }
    }
  }

  /**
   * Once the walk is well past the missing events' dates, asks whether the platform still lists
   * them. Otherwise an event that the platform has just dropped would cause a walk of the whole
   * log.
   */
  private void forgetVanishedEvents(long reached) {
    if (hasAskedAgain
        || missing.isEmpty()
        || reached <= missingDates.to() + source.sweepSeconds()) {
      return;
    }
    hasAskedAgain = true;
    LongHashSet vanished = new LongHashSet(missing.keys());
    LongSummaryStatistics dates = LongStream.of(missing.values().toArray()).summaryStatistics();
    new RangeScan(source, new TimeRange(dates.getMin(), dates.getMax() + 1))
        .pages()
        .doOnNext(
            page -> page.events().forEach(event -> vanished.remove(EventIds.compact(event.id()))))
        .blockLast();
    unplaced += missing.removeAll(vanished);
  }

  /** Stores the events that the walk has not found, where the range listed them. */
  private void storeTheRest() throws IOException {
    unplaced += missing.size();
    if (unplaced == 0) {
      return;
    }
    storeAsListed();
    source
        .anomalies()
        .report(
            Anomaly.UNPLACED_EVENT,
            "The index could not learn where the platform lists "
                + unplaced
                + " misdated or late event(s). It holds them, but oldest-first pages have them out of place. There is nothing to set.");
  }

  /**
   * Stores the range's new events where the range's own query listed them. That order is right
   * unless an event is misdated.
   */
  public void storeAsListed() throws IOException {
    try (SpooledPages listing = new SpooledPages(folder)) {
      for (AuditEvent event : range) {
        if (event.second() < end) {
          listing.add(event);
        }
      }
      index.store(listing, missingDates.from());
    }
  }
}
