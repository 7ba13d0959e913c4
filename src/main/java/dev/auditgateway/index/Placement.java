package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.LongLongHashMap;
import com.carrotsearch.hppc.cursors.LongLongCursor;
import dev.auditgateway.index.store.IndexUpdate;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.platform.LogWalk;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventIds;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/**
 * Finds the right positions for a {@link Slice}'s new events when the slice cannot show their
 * order, because an event is misdated or late, or a continuation was refused.
 *
 * <p>It first notes which of the slice's events the index is missing. It then walks the platform's
 * log, from a settle time before the earliest of them, until it has found them all. A new event
 * that is dated before {@code completeBefore} is late: it is buffered, and inserted before the next
 * stored event that the platform lists. From the first new event that is not late, all new events
 * are appended. An event that the walk never finds is appended last, and reported.
 *
 * <p>For example, the index has {@code A B D E}, and the platform now lists {@code A B C D E}:
 *
 * <pre>
 * B  stored already   skip it
 * C  new and late     buffer it
 * D  stored already   C goes before D; nothing else is missing, so stop
 * </pre>
 *
 * The index then stores C, and stores D and E again after it.
 *
 * <p>An event that is dated long before its position makes this a long walk. There is no shorter
 * way, since only a query that spans both dates lists the event among its neighbours.
 */
final class Placement {
  private final IndexUpdate update;
  private final Slice slice;
  private final PageSource source;

  /** The events that the walk has yet to find: their seconds, by compact id. */
  private final LongLongHashMap missing = new LongLongHashMap();

  /** For each buffered event, the position of the stored event that is listed after it. */
  private final IntArrayList successors = new IntArrayList();

  private int lastPosition = IndexUpdate.NO_POSITION;
  private boolean isAppending;
  private boolean done;

  /** How many of the slice's events were missing, and the second that the walk reached. */
  record Outcome(int missingCount, long reached) {}

  Placement(IndexUpdate update, Slice slice, PageSource source) {
    this.update = update;
    this.slice = slice;
    this.source = source;
  }

  Outcome run(Path folder, LongConsumer onProgress) throws IOException {
    long from = update.completeBefore();
    for (Iterator<AuditEvent> events = slice.pages().events(); events.hasNext(); ) {
      AuditEvent event = events.next();
      if (event.second() < slice.end() && !update.contains(event.id())) {
        missing.put(EventIds.compact(event.id()), event.second());
        from = Math.min(from, event.second() - source.settleSeconds());
      }
    }
    int missingCount = missing.size();
    if (missingCount == 0) {
      return new Outcome(0, from);
    }
    LogWalk walk = LogWalk.forward(source, TimeRange.ALL.notBefore(from));
    try (SpooledPages buffer = new SpooledPages(folder)) {
      while (!done && !walk.isFinished() && canStillFindAny(walk.position())) {
        onStep(requireNonNull(walk.advance(Integer.MAX_VALUE).block()), buffer);
        onProgress.accept(walk.position().earliestTime());
      }
      flushInsertions(buffer);
      buffer.storeRows(update);
    }
    appendUnplaced();
    return new Outcome(missingCount, walk.position().earliestTime());
  }

  /** After a refused continuation, the walk's query no longer covers much earlier dates. */
  private boolean canStillFindAny(Cursor position) {
    if (missing.isEmpty() || !(position.shortcut() instanceof Cursor.NextQuery query)) {
      return true;
    }
    for (LongLongCursor event : missing) {
      if (event.value >= query.range().from()) {
        return true;
      }
    }
    return false;
  }

  private void onStep(LogWalk.Step step, SpooledPages buffer) throws IOException {
    buffer.addRowsOf(step.page());
    for (int i = 0; i < step.edges().size() && !done; i++) {
      AuditEvent event = step.edges().get(i).node();
      if (update.contains(event.id())) {
        onStoredEvent(event, buffer.size());
      } else if (missing.isEmpty() && event.second() >= slice.end()) {
        done = true;
      } else {
        missing.remove(EventIds.compact(event.id()));
        // Insert only late events. Any other must go at the end, where readers will still see it.
        if (event.second() >= update.completeBefore()) {
          flushInsertions(buffer);
        }
        if (isAppending) {
          update.append(event);
        } else {
          buffer.add(event);
        }
      }
    }
  }

  private void onStoredEvent(AuditEvent event, int bufferedCount) throws IOException {
    int position = isAppending ? IndexUpdate.NO_POSITION : update.positionOf(event);
    if (position <= lastPosition) {
      return; // A repeat.
    }
    lastPosition = position;
    while (successors.size() < bufferedCount) {
      successors.add(position);
    }
    done = missing.isEmpty();
  }

  /** Stores the buffered late events. Every later event is appended. */
  private void flushInsertions(SpooledPages late) throws IOException {
    if (isAppending) {
      return;
    }
    isAppending = true;
    Iterator<AuditEvent> events = late.events();
    update.insert(
        IntStream.of(successors.toArray())
            .mapToObj(position -> new IndexUpdate.Insertion(events.next(), position))
            .iterator());
    while (events.hasNext()) {
      update.append(events.next());
    }
  }

  private void appendUnplaced() throws IOException {
    if (missing.isEmpty()) {
      return;
    }
    for (Iterator<AuditEvent> events = slice.pages().events(); events.hasNext(); ) {
      AuditEvent event = events.next();
      if (missing.containsKey(EventIds.compact(event.id()))) {
        update.append(event);
      }
    }
    source
        .anomalies()
        .report(
            Anomaly.UNPLACED_EVENT,
            "The index could not learn where the platform lists "
                + missing.size()
                + " misdated or late event(s). It holds them, but oldest-first pages have them out of place. There is nothing to set.");
  }
}
