package dev.auditgateway.platform;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventIds;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import reactor.core.publisher.Mono;

/**
 * Tells a forward walk which events the platform has listed before. The filter remembers the ids of
 * the current walk, and the cursor carries the last few ids from earlier walks. An older repeat
 * stands out by its early date, and {@link OrderProbe} then checks whether it really is a repeat.
 */
final class RepeatFilter {

  /** A subscription's walk has no end, so only two generations of ids are kept. */
  private static final int IDS_PER_GENERATION = 2048;

  private final PageSource source;
  private final RecentIds recent;
  private LongHashSet ids = new LongHashSet();
  private LongHashSet olderIds = new LongHashSet();
  private boolean knowsEveryId;

  RepeatFilter(PageSource source, Cursor start) {
    this.source = source;
    this.recent = new RecentIds(start, source.settleSeconds());
    this.knowsEveryId = !start.isAtEvent();
    start.emittedIds().forEach(ids::add);
  }

  /** Checks whether any backdated events in a page repeat events from before the current cursor. */
  Mono<Void> probeSuspects(List<AuditEvent> events, Cursor current, Predicate<AuditEvent> matcher) {
    if (!current.isAtEvent()) {
      return Mono.empty();
    }
    LogTime time = new LogTime(current.earliestTime(), current.second());
    long reached = time.get();
    boolean lastWasBackdated = current.second() < reached - source.settleSeconds();
    List<AuditEvent> suspects = new ArrayList<>(0);
    for (AuditEvent event : events) {
      boolean isBackdated =
          event.second() < reached - source.settleSeconds()
              && event.second() <= current.latestTime() + source.settleSeconds();
      // A run of non-matching repeats would move the log time back, and hide matching repeats.
      boolean matters = isBackdated && (matcher.test(event) ? !knowsEveryId : lastWasBackdated);
      if (matters && !isKnown(EventIds.compact(event.id()))) {
        suspects.add(event);
      }
      lastWasBackdated = isBackdated;
      time.pass(event);
      reached = Math.max(reached, time.get());
    }
    return suspects.isEmpty()
        ? Mono.empty()
        : OrderProbe.listedBefore(source, suspects, current.anchorOrSelf())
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
    if (ids.size() >= IDS_PER_GENERATION) {
      knowsEveryId &= olderIds.isEmpty();
      olderIds = ids;
      ids = new LongHashSet();
    }
    ids.add(EventIds.compact(event.id()));
    recent.add(event, logTime);
  }

  /** The ids for a cursor to carry. */
  List<Long> recentIds(long logTime) {
    return recent.at(logTime);
  }

  private boolean isKnown(long id) {
    return ids.contains(id) || olderIds.contains(id);
  }
}
