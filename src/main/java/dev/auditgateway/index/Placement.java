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

  private int lastPlace = DocumentReader.NONE;
  private boolean isPastTheIndex;
  private boolean done;

  /**
   * @param lacked how many of the slice's events the index did not have
   * @param reached the second that the walk got to
   */
  record Outcome(int lacked, long reached) {}

  Placement(IndexUpdate update, Slice slice, PageSource source) {
    this.update = update;
    this.slice = slice;
    this.source = source;
  }

  Outcome run(Path folder, LongConsumer onProgress) throws IOException {
    long from = update.completeBefore();
    for (Iterator<AuditEvent> events = slice.pages().events(); events.hasNext(); ) {
      AuditEvent event = events.next();
      if (event.second() < slice.end() && !update.holds(event.id())) {
        missing.put(EventIds.compact(event.id()), event.second());
        from = Math.min(from, event.second() - source.settle());
      }
    }
    int lacked = missing.size();
    if (lacked == 0) {
      return new Outcome(0, from);
    }
    LogWalk walk = LogWalk.forward(source, TimeRange.ALL.notBefore(from));
    try (SpooledPages met = new SpooledPages(folder)) {
      while (!done && !walk.isFinished() && canStillMeetAny(walk.place())) {
        take(requireNonNull(walk.advance(Integer.MAX_VALUE).block()), met);
        onProgress.accept(walk.place().earliestTime());
      }
      leaveTheIndex(met);
      met.storeRows(update);
    }
    appendTheUnmet();
    return new Outcome(lacked, walk.place().earliestTime());
  }

  /** After a refused continuation, the walk no longer asks for the dates far behind it. */
  private boolean canStillMeetAny(Cursor place) {
    if (missing.isEmpty() || !(place.hint() instanceof Cursor.Resume resume)) {
      return true;
    }
    for (LongLongCursor event : missing) {
      if (event.value >= resume.asked().from()) {
        return true;
      }
    }
    return false;
  }

  private void take(LogWalk.Step step, SpooledPages met) throws IOException {
    met.addRowsOf(step.page());
    for (int i = 0; i < step.edges().size() && !done; i++) {
      AuditEvent event = step.edges().get(i).node();
      if (update.holds(event.id())) {
        passHeld(event, met.size());
      } else if (missing.isEmpty() && event.second() >= slice.end()) {
        done = true;
      } else {
        missing.remove(EventIds.compact(event.id()));
        // Only a late event may go in behind readers, who have had their chance to see any other.
        if (event.second() >= update.completeBefore()) {
          leaveTheIndex(met);
        }
        if (isPastTheIndex) {
          update.append(event);
        } else {
          met.add(event);
        }
      }
    }
  }

  private void passHeld(AuditEvent event, int eventsMet) throws IOException {
    int place = isPastTheIndex ? DocumentReader.NONE : update.placeOf(event);
    if (place <= lastPlace) {
      return; // A repeat.
    }
    lastPlace = place;
    while (successors.size() < eventsMet) {
      successors.add(place);
    }
    done = missing.isEmpty();
  }

  /** Stores the late events that have been met. Whatever follows them goes at the end. */
  private void leaveTheIndex(SpooledPages late) throws IOException {
    if (isPastTheIndex) {
      return;
    }
    isPastTheIndex = true;
    Iterator<AuditEvent> met = late.events();
    update.insert(
        IntStream.of(successors.toArray())
            .mapToObj(place -> new IndexUpdate.Insertion(met.next(), place))
            .iterator());
    while (met.hasNext()) {
      update.append(met.next());
    }
  }

  private void appendTheUnmet() throws IOException {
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
