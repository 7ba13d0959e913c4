package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.LongLongHashMap;
import com.carrotsearch.hppc.cursors.LongLongCursor;
import dev.auditgateway.index.store.DocumentReader;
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
 * Stores the events of a {@link Slice} that the index lacks, where the slice alone cannot tell
 * their order: one is misdated or late, or a continuation was refused. It walks the log from their
 * dates until it has met them all, and takes whatever else is listed on the way.
 *
 * <p>An event that is dated long before its place makes that a long walk. There is no shorter way,
 * since only a query that spans both dates lists it among its neighbours.
 */
final class Placement {
  private final IndexUpdate update;
  private final Slice slice;
  private final PageSource source;

  /** The dates of the events that the walk has yet to meet, by compact id. */
  private final LongLongHashMap missing = new LongLongHashMap();

  /** For each of the first events met, the place of the held event that is listed next. */
  private final IntArrayList successors = new IntArrayList();

  private int lastPosition = DocumentReader.NONE;
  private boolean isAppending;
  private boolean done;

  /**
   * @param missingCount how many of the slice's events the index did not have
   * @param reached the second that the walk got to
   */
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

  /** After a refused continuation, the walk no longer asks for the dates far behind it. */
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
        // Only a late event may go in behind readers, who have had their chance to see any other.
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
    int position = isAppending ? DocumentReader.NONE : update.positionOf(event);
    if (position <= lastPosition) {
      return; // A repeat.
    }
    lastPosition = position;
    while (successors.size() < bufferedCount) {
      successors.add(position);
    }
    done = missing.isEmpty();
  }

  /** Stores the late events that have been met. Whatever follows them goes at the end. */
  private void flushInsertions(SpooledPages late) throws IOException {
    if (isAppending) {
      return;
    }
    isAppending = true;
    Iterator<AuditEvent> buffer = late.events();
    update.insert(
        IntStream.of(successors.toArray())
            .mapToObj(position -> new IndexUpdate.Insertion(buffer.next(), position))
            .iterator());
    while (buffer.hasNext()) {
      update.append(buffer.next());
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
