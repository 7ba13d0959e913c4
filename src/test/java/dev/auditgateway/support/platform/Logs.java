package dev.auditgateway.support.platform;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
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

  /**
   * An event every six hours for so many days, with none within hours of a whole number of days
   * ago.
   */
  public static List<Event> sixHourly(int days) {
    long start = now() - days * DAY + 3 * HOUR;
    return IntStream.range(0, 4 * days).mapToObj(i -> Event.at(i, start + 6 * HOUR * i)).toList();
  }

  /** The log with many more events in the second of its middle one. */
  public static List<Event> withCrowdedSecond(List<Event> log, int size) {
    Random random = new Random(-1 - size);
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

  /**
   * The log with single events, never near each other, misdated by any amount in either direction.
   */
  public static List<Event> withMisdated(List<Event> log, int count, Random random) {
    List<Long> errors = List.of(90L, 600L, HOUR, DAY, 30 * DAY, YEAR, 50 * YEAR);
    List<Event> events = new ArrayList<>(log);
    int stretch = log.size() / Math.max(1, count);
    for (int i = 0; i < count; i++) {
      int index = i * stretch + random.nextInt(stretch - 3);
      long error = errors.get(random.nextInt(errors.size())) * (random.nextBoolean() ? 1 : -1);
      events.set(index, log.get(index).dated(log.get(index).second() + error));
    }
    return events;
  }

  /** The log with some events listed a second time, up to so many places later. */
  public static List<Event> withRepeats(List<Event> log, int count, int farthest, Random random) {
    List<Event> events = new ArrayList<>(log);
    for (int i = 0; i < count; i++) {
      int index = random.nextInt(events.size());
      events.add(Math.min(events.size(), index + 1 + random.nextInt(farthest)), events.get(index));
    }
    return events;
  }

  /** Events named by the letters of a text, so many seconds apart in the order of the alphabet. */
  public static List<Event> lettered(String letters, int secondsApart) {
    long start = now() - 2 * HOUR;
    return letters
        .chars()
        .mapToObj(
            letter ->
                new Event(
                    Character.toString(letter),
                    start + (long) secondsApart * (letter - 'A'),
                    "login",
                    Map.of()))
        .toList();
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
