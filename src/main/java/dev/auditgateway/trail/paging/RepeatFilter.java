package dev.auditgateway.trail.paging;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.trail.query.Cursor;
import dev.auditgateway.trail.query.EventIds;
import dev.auditgateway.trail.scan.LogTime;
import dev.auditgateway.trail.scan.PageSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import reactor.core.publisher.Mono;

/**
 * Tells a forward walk which events the platform has listed before. The walk's own are remembered,
 * and the last few of earlier walks come in the cursor. An older one gives itself away by its date,
 * and is then looked up.
 */
final class RepeatFilter {
  private static final int MOST_IDS_IN_A_CURSOR = 12;

  /** A subscription's walk has no end, so only two generations of so many ids are kept. */
  private static final int GENERATION = 2048;

  /** For an event that may not be found by its date, so that only newer ones push it out. */
  private static final long UNDATED = Long.MAX_VALUE;

  private final PageSource source;
  private final Deque<Sighting> recent = new ArrayDeque<>();
  private LongHashSet ids = new LongHashSet();
  private LongHashSet olderIds = new LongHashSet();
  private boolean knowsEveryId;

  private record Sighting(Long id, long second) {}

  RepeatFilter(PageSource source, Cursor start) {
    this.source = source;
    String id = start.eventId();
    this.knowsEveryId = id == null;
    start.surroundings().recentIds().forEach(known -> remember(known, UNDATED));
    if (id != null) {
      remember(EventIds.compact(id), UNDATED);
    }
  }

  /** Finds out about any of the events after a place that may repeat ones from long before it. */
  Mono<Void> prepareFor(List<AuditEvent> events, Cursor place, Predicate<AuditEvent> wanted) {
    if (knowsEveryId || !place.isAtEvent()) {
      return Mono.empty();
    }
    LogTime time = new LogTime(place.earliestTime(), place.second());
    long reached = time.get();
    List<AuditEvent> suspects = new ArrayList<>(0);
    for (AuditEvent event : events) {
      boolean standsOut =
          event.second() < reached - source.settle()
              && event.second() <= place.latestTime() + source.settle();
      if (standsOut && wanted.test(event) && !isKnown(EventIds.compact(event.id()))) {
        suspects.add(event);
      }
      time.pass(event);
      reached = Math.max(reached, time.get());
    }
    return suspects.isEmpty()
        ? Mono.empty()
        : OrderProbe.listedBefore(source, suspects, place.marker())
            .doOnNext(repeats -> repeats.forEach(id -> ids.add(EventIds.compact(id))))
            .then();
  }

  boolean isRepeat(AuditEvent event) {
    boolean isRepeat = isKnown(EventIds.compact(event.id()));
    if (isRepeat) {
      source.anomalies().reportRepeatedId();
    }
    return isRepeat;
  }

  void remember(AuditEvent event, long logTime) {
    boolean isDatedFarBack = event.second() < logTime - source.settle();
    remember(EventIds.compact(event.id()), isDatedFarBack ? UNDATED : event.second());
  }

  private void remember(long id, long second) {
    if (ids.size() >= GENERATION) {
      knowsEveryId &= olderIds.isEmpty();
      olderIds = ids;
      ids = new LongHashSet();
    }
    ids.add(id);
    recent.addLast(new Sighting(id, second));
    if (recent.size() > MOST_IDS_IN_A_CURSOR) {
      recent.removeFirst();
    }
  }

  /** The ids for a cursor to carry: those whose repeats would not stand out by their dates. */
  List<Long> recentIds(long logTime) {
    while (!recent.isEmpty() && recent.getFirst().second < logTime - source.settle()) {
      recent.removeFirst();
    }
    List<Long> recentIds = new ArrayList<>(recent.size());
    recent.forEach(sighting -> recentIds.add(sighting.id));
    return recentIds;
  }

  private boolean isKnown(long id) {
    return ids.contains(id) || olderIds.contains(id);
  }
}
