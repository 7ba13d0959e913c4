package dev.auditgateway.auditlog;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongArrayList;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.auditlog.ArrivalBatch.Match;
import dev.auditgateway.index.store.Position;
import dev.auditgateway.index.store.read.ArrivalDates;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.Threshold;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Selects the events that bring a group to one destination's threshold.
 *
 * <p>Whether an event does so depends only on the events that arrived before it, and the index has
 * those. So nothing is stored. When a group is first needed, its {@link GroupHistory} is rebuilt by
 * adding its earlier events again. The history is then cached, and stays right for as long as the
 * destination reads straight on. A restart, a restore and a batch that is read again therefore all
 * give the alerts that an unbroken run would. The methods block, and are not thread-safe.
 */
final class ThresholdCounter {

  private static final long CACHE_BYTES = Runtime.getRuntime().maxMemory() / 8;

  /** What a cached group takes besides its dates. */
  private static final int BYTES_PER_GROUP = 280;

  private final Threshold threshold;
  private final FilterInput filter;
  private final long end;

  /** The values are soft, since each of several destinations may fill a cache of this size. */
  private final Cache<Optional<String>, GroupHistory> histories =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .softValues()
          .maximumWeight(CACHE_BYTES)
          .weigher((Optional<String> key, GroupHistory history) -> weightOf(history))
          .build();

  /** The alerts of the last batch, by arrival number. A request often ends inside a batch. */
  private final NavigableMap<Long, List<Alert>> latestAlerts = new TreeMap<>();

  /** Null while the histories cannot be trusted, such as after a read that failed half way. */
  private @Nullable Progress progress;

  /**
   * What has been counted.
   *
   * @param start where the last batch started
   * @param counted the last arrival number that the histories have
   */
  private record Progress(Position start, long counted) {

    boolean canResumeAt(Position next) {
      long number = next.last().number();
      return next.range().equals(start.range())
          && start.last().number() <= number
          && number <= counted;
    }
  }

  /** Only the events that match the filter, and are dated before {@code end}, are counted. */
  ThresholdCounter(Threshold threshold, FilterInput filter, long end) {
    this.end = end;
    this.threshold = threshold;
    this.filter = filter;
  }

  /** No history weighs too much to be cached, or it would be rebuilt for each of its events. */
  private static int weightOf(GroupHistory history) {
    return (int) Math.min(BYTES_PER_GROUP + history.bytes(), Math.min(CACHE_BYTES / 4, 1 << 30));
  }

  /**
   * Returns the events of the batch that raise alerts. The view gave that batch for the position.
   */
  ArrivalBatch select(ArrivalBatch batch, Position position, LogView view) {
    long counted = resumeAt(position);
    List<Match> selected = new ArrayList<>();
    for (Match match : batch.matches()) {
      long number = match.arrival().number();
      if (number > counted) {
        latestAlerts.put(number, count(match, position.range().before(end), view));
      }
      List<Alert> alerts = latestAlerts.getOrDefault(number, List.of());
      if (!alerts.isEmpty()) {
        selected.add(new Match(match.arrival(), match.event().withAlerts(alerts)));
      }
    }
    progress = new Progress(position, Math.max(counted, batch.end().number()));
    return new ArrivalBatch(selected, batch.end());
  }

  /** Returns the last arrival number that must not be counted again. */
  private long resumeAt(Position position) {
    Progress last = progress;
    progress = null;
    if (last != null && last.canResumeAt(position)) {
      latestAlerts.headMap(position.last().number(), true).clear();
      return last.counted();
    }
    histories.invalidateAll();
    latestAlerts.clear();
    return position.last().number();
  }

  private List<Alert> count(Match match, TimeRange range, LogView view) {
    List<Alert> alerts = new ArrayList<>();
    for (String key : threshold.per().keysOf(match.event().event())) {
      long number = match.arrival().number();
      StoredGroup stored = new StoredGroup(key, range, view);
      GroupHistory history = histories.getIfPresent(Optional.ofNullable(key));
      if (history == null) {
        history = stored.historyBefore(number);
      }
      Alert alert = stored.addTo(history, number, match.event().event().second());
      histories.put(Optional.ofNullable(key), history); // This weighs the history again.
      if (alert != null) {
        alerts.add(alert);
      }
    }
    return alerts;
  }

  /** One group's events, as a view of the index has them. */
  private final class StoredGroup {

    private final @Nullable String key;
    private final TimeRange range;
    private final LogView view;

    StoredGroup(@Nullable String key, TimeRange range, LogView view) {
      this.key = key;
      this.range = range;
      this.view = view;
    }

    GroupHistory historyBefore(long arrival) {
      GroupHistory history = new GroupHistory(threshold, key);
      forEachBefore(arrival, range, (number, second) -> addTo(history, number, second));
      return history;
    }

    @Nullable Alert addTo(GroupHistory history, long arrival, long second) {
      return history.add(
          second,
          neighbourhood -> {
            LongArrayList seconds = new LongArrayList();
            forEachBefore(arrival, neighbourhood, (number, date) -> seconds.add(date));
            return seconds;
          });
    }

    /** Gives each event's arrival number and date, in the order of arrival. */
    private void forEachBefore(long arrival, TimeRange dates, BiConsumer<Long, Long> action) {
      TimeRange both = range.notBefore(dates.from()).before(dates.to());
      EventFilter events = threshold.per().filterFor(key).and(filter).toFilter().in(both);
      long after = Arrival.NONE.number();
      while (true) {
        ArrivalDates found = requireNonNull(view.arrivalDates(events, after, arrival).block());
        found.secondsByArrival().forEach(action);
        if (!found.hasMore()) {
          return;
        }
        after = found.secondsByArrival().lastKey();
      }
    }
  }
}
