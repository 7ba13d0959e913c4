package dev.auditgateway.support.platform;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** Seeded logs of different shapes, in the upstream's order. */
public final class Logs {

  public static final long HOUR = 3600;
  public static final long DAY = 24 * HOUR;
  public static final long YEAR = 365 * DAY;
  public static final List<String> TYPES =
      List.of("get_datasets", "login", "export", "update_user");

  /** How events are spread over time. */
  public enum Shape {
    /** About 50,000 to a month. */
    STEADY,
    /** About 14 a second. */
    DENSE,
    /** Runs of about 500, several a second, that are hours apart. */
    BURSTY,
    /** Hours apart. */
    SPARSE;

    public static Shape of(int seed) {
      return List.of(values()).get(seed % values().length);
    }

    private double gap(Random random) {
      double mean =
          switch (this) {
            case STEADY -> 52;
            case DENSE -> 1.0 / 14;
            case BURSTY -> random.nextInt(500) == 0 ? 7 * HOUR : 0.25;
            case SPARSE -> 2 * HOUR;
          };
      return mean * random.nextExponential();
    }
  }

  private Logs() {}

  public static long now() {
    return Instant.now().getEpochSecond();
  }

  /** A log whose last event is at the given second. */
  public static List<Event> of(Shape shape, int size, long end, long seed) {
    Random random = new Random(seed);
    List<Event> events = new ArrayList<>();
    double time = (double) end;
    for (int i = 0; i < size; i++) {
      events.add(event(random, (long) time));
      time -= shape.gap(random);
    }
    Collections.reverse(events);
    return events;
  }

  /** A steady log that went quiet an hour ago, so that all of it has settled. */
  public static List<Event> steady(int size) {
    return of(Shape.STEADY, size, now() - HOUR, size);
  }

  /** The log with many more events in the second of its middle one. */
  public static List<Event> withCrowdedSecond(List<Event> log, int size) {
    Random random = new Random(size + 1);
    long second = log.get(log.size() / 2).second();
    List<Event> events = new ArrayList<>(log);
    events.addAll(
        log.size() / 2, Stream.generate(() -> event(random, second)).limit(size).toList());
    return events;
  }

  /** The log as if each event had been recorded up to so many seconds late. */
  public static List<Event> outOfOrder(List<Event> log, int seconds, Random random) {
    Map<String, Long> recordedAt = new HashMap<>();
    log.forEach(event -> recordedAt.put(event.id(), event.second() + random.nextInt(seconds + 1)));
    return log.stream().sorted(Comparator.comparing(event -> recordedAt.get(event.id()))).toList();
  }

  /** Latest timestamp first and, within a second, against the upstream's order. */
  public static List<Event> newestFirst(List<Event> log) {
    List<Event> events = new ArrayList<>(log);
    Collections.reverse(events);
    events.sort(Comparator.comparingLong(Event::second).reversed());
    return events;
  }

  private static Event event(Random random, long second) {
    Map<String, Object> keys = new HashMap<>();
    if (random.nextInt(50) > 0) {
      keys.put(Event.ACTOR, "u" + random.nextInt(50));
    }
    keys.put("tenant_ids", List.of("t" + random.nextInt(2)));
    for (String key :
        List.of("user_ids", "dataset_ids", "project_ids", "source_ids", "trigger_ids")) {
      String prefix = key.equals("trigger_ids") ? "g" : key.substring(0, 1);
      if (random.nextInt(3) == 0) {
        keys.put(key, random.ints(random.nextInt(3), 0, 8).mapToObj(n -> prefix + n).toList());
      }
    }
    return Event.of(random.nextInt(), second, TYPES.get(random.nextInt(TYPES.size())), keys);
  }
}
