package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The answers to one {@link CountRequest}. Only what the request asked for can be read. */
public final class Statistics {

  private final EventCounts counts;
  private final int subject;

  /** The number of events in one calendar interval. */
  public record IntervalCount(OffsetDateTime start, OffsetDateTime end, int count) {}

  Statistics(EventCounts counts, int subject) {
    this.counts = counts;
    this.subject = subject;
  }

  public int count() {
    return total().map(Group::count).orElse(0);
  }

  /** Null if no event matches. */
  public @Nullable Instant firstAt() {
    return total().map(Group::firstAt).orElse(null);
  }

  /** Null if no event matches. */
  public @Nullable Instant lastAt() {
    return total().map(Group::lastAt).orElse(null);
  }

  private Optional<Group> total() {
    List<Group> all = counts.total(subject).nodes();
    return all.isEmpty() ? Optional.empty() : Optional.of(all.get(0));
  }

  public Groups groups(GroupQuery query) {
    return counts.answer(query, subject);
  }

  /**
   * Lists the intervals from the first event's to the last event's, including the empty intervals
   * between.
   *
   * @param query made by {@link GroupQuery#overTime}
   * @param range if not null, the list has every interval of this range too, up to the {@link
   *     LogEnd}
   */
  public List<IntervalCount> overTime(GroupQuery query, @Nullable TimeRange range) {
    CalendarIntervals calendar = requireNonNull(query.grouping().calendar());
    NavigableMap<Instant, Integer> known = new TreeMap<>();
    for (Group group : groups(query).nodes()) {
      known.put(requireNonNull(group.start()).toInstant(), group.count());
    }
    TimeRange whole = range == null ? null : counts.logEnd().shownPartOf(range);
    if (whole != null && !whole.isEmpty()) {
      known.putIfAbsent(calendar.startOf(Instant.ofEpochSecond(whole.from())), 0);
      known.putIfAbsent(calendar.startOf(Instant.ofEpochSecond(whole.to() - 1)), 0);
    }
    int max = query.grouping().maxIntervals();
    if (counts.hasTooManyIntervals(query)) {
      throw tooManyIntervals(max);
    }
    List<IntervalCount> intervals = new ArrayList<>();
    Instant start = known.isEmpty() ? null : known.firstKey();
    while (start != null && !start.isAfter(known.lastKey())) {
      if (intervals.size() == max) {
        throw tooManyIntervals(max);
      }
      Instant end = calendar.next(start);
      intervals.add(
          new IntervalCount(
              calendar.toLocal(start), calendar.toLocal(end), known.getOrDefault(start, 0)));
      start = end;
    }
    return intervals;
  }

  private static AuditException tooManyIntervals(int max) {
    return AuditException.limitExceeded(
        "`overTime` would have more than "
            + max
            + " intervals (audit.limits.intervals). Choose a longer interval, or narrow the time range.");
  }
}
