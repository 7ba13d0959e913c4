package dev.auditgateway.demo;

import dev.auditgateway.demo.DemoTenant.Team;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.time.Clock;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/**
 * A made-up year of office work, about 130,000 events, that grows every few seconds. Nothing is
 * stored: each second seeds its own event, so a restart gives much the same history. A type or a
 * key that the vendor does not list begins {@code demo_}.
 */
final class DemoLog {

  private static final long DAY = Duration.ofDays(1).toSeconds();
  private static final long HISTORY = 365 * DAY;

  /** The last month is the busiest. */
  private static final long BUSY_PERIOD = 30 * DAY;

  private static final double EARLIER_ACTIVITY_FACTOR = 0.15;
  private static final int EVENTS_PER_LEAVER_EVENT = 200;
  private static final double CHANCE_AT_WORK = 0.05;
  private static final double CHANCE_AFTER_HOURS = 0.006;
  private static final double CHANCE_SINCE_START = 0.4;

  private final DemoTenant tenant = new DemoTenant();
  private final Clock clock;
  private final long started;

  /**
   * The second at which a departing employee deleted a dataset, half a year ago, after exporting it
   * for a month.
   */
  private final long deletion;

  /** The second of an export whose actor the platform later changes. */
  private final long changed;

  /** The second of an export that the platform later removes. */
  private final long removed;

  private volatile LongSupplier indexedBefore = () -> TimeRange.EARLIEST;

  DemoLog(Clock clock) {
    this.clock = clock;
    this.started = clock.instant().getEpochSecond();
    this.deletion = (started - HISTORY / 2) / DAY * DAY + DAY * 3 / 4;
    this.changed = started - Duration.ofMinutes(4).toSeconds();
    this.removed = started - Duration.ofMinutes(3).toSeconds();
  }

  /**
   * Has the platform change one event and remove another, once the index has stored both. The index
   * then has findings to show.
   */
  void tamperOnceStoredIn(IndexStore index) {
    indexedBefore = () -> index.data().completeBefore();
  }

  private boolean isTamperedWith() {
    return indexedBefore.getAsLong() > removed;
  }

  LongStream secondsWithAnEvent(TimeRange range) {
    TimeRange known = range.notBefore(started - HISTORY).before(clock.instant().getEpochSecond());
    return LongStream.range(known.from(), known.to()).filter(this::hasEvent);
  }

  private boolean hasEvent(long second) {
    if (second == changed || second == removed) {
      return second == changed || !isTamperedWith();
    }
    double roll = new SplittableRandom(-second).nextDouble();
    // Most seconds are ruled out before the slow calendar calculation.
    return second == deletion
        || ((second >= started || roll < CHANCE_AT_WORK) && roll < chance(second));
  }

  private double chance(long second) {
    if (second >= started) {
      return CHANCE_SINCE_START;
    }
    LocalDateTime time = LocalDateTime.ofEpochSecond(second, 0, ZoneOffset.UTC);
    boolean atWork =
        time.getDayOfWeek().compareTo(DayOfWeek.SATURDAY) < 0
            && time.getHour() >= 8
            && time.getHour() < 18;
    return (atWork ? CHANCE_AT_WORK : CHANCE_AFTER_HOURS)
        * (second < started - BUSY_PERIOD ? EARLIER_ACTIVITY_FACTOR : 1);
  }

  Map<String, Object> eventAt(long second) {
    SplittableRandom random = new SplittableRandom(second);
    Team team = favourFirst(tenant.teams(), random);
    Map<String, Object> event = new LinkedHashMap<>();
    event.put("event_id", HexFormat.of().toHexDigits((random.nextLong() << Integer.SIZE) | second));
    event.put("timestamp", Timestamps.format(second));
    boolean isTheLeavers =
        second == deletion || (second < deletion && random.nextInt(EVENTS_PER_LEAVER_EVENT) == 0);
    event.put("actor_user_id", isTheLeavers ? tenant.leaver() : favourFirst(team.users(), random));
    event.put("actor_tenant_id", tenant.id());
    event.put("tenant_ids", List.of(tenant.id()));
    if (second == deletion || (isTheLeavers && second > deletion - BUSY_PERIOD)) {
      event.put("event_type", second == deletion ? "demo_delete_dataset" : "export_dataset");
      event.put("dataset_ids", List.of(tenant.deletedDataset()));
    } else if (second == changed || second == removed) {
      event.put("event_type", "export_dataset");
      event.put(
          "actor_user_id", isTamperedWith() ? team.users().get(0) : tenant.contractors().get(0));
      event.put("dataset_ids", team.datasets().subList(0, 1));
      event.put("project_ids", List.of(team.project()));
    } else {
      event.putAll(action(team, random));
    }
    return event;
  }

  Map<String, List<Map<String, String>>> sideTables() {
    return tenant.tables();
  }

  private Map<String, Object> action(Team team, SplittableRandom random) {
    DemoActivity activity = DemoActivity.pick(random);
    Map<String, Object> keys = new LinkedHashMap<>();
    keys.put("event_type", activity.type());
    keys.putAll(targets(activity.target(), team, random));
    return keys;
  }

  private Map<String, Object> targets(
      DemoActivity.Target target, Team team, SplittableRandom random) {
    List<String> project = List.of(team.project());
    return switch (target) {
      case NOTHING -> Map.of();
      case COLLEAGUE -> Map.of("user_ids", List.of(favourFirst(team.users(), random)));
      case CONTRACTOR -> Map.of("user_ids", List.of(favourFirst(tenant.contractors(), random)));
      case ALL_DATASETS -> Map.of("dataset_ids", team.datasets(), "project_ids", project);
      case DATASET ->
          Map.of(
              "dataset_ids", List.of(favourFirst(team.datasets(), random)), "project_ids", project);
      case SOURCE ->
          Map.of(
              "source_ids", List.of(team.source()),
              "project_ids", project,
              "demo_comments", random.nextInt(1, 1000));
      case STREAM ->
          Map.of(
              "trigger_ids", List.of(team.stream()),
              "dataset_ids", team.datasets().subList(0, 1),
              "project_ids", project);
    };
  }

  private static <T> T favourFirst(List<T> choices, SplittableRandom random) {
    return choices.get(Math.min(random.nextInt(choices.size()), random.nextInt(choices.size())));
  }
}
