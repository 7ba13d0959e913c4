package dev.auditgateway.support;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.platform.Event;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * The arguments of {@code groups}, and the answer that a plain list of events gives. This shares no
 * code with the gateway. The zones have no daylight saving, which has tests of its own.
 */
public record GroupQuestion(
    List<String> by,
    String interval,
    String zone,
    String order,
    int minCount,
    int first,
    String distinct,
    boolean selectsTimes) {

  private static final Map<String, String> WIRE_KEYS =
      Map.of(
          "ACTOR", Event.ACTOR,
          "USER", "user_ids",
          "DATASET", "dataset_ids",
          "PROJECT", "project_ids",
          "SOURCE", "source_ids",
          "STREAM", "trigger_ids");

  /** The category and the action of each type in the simulated logs. Any other has neither. */
  private static final Map<String, List<String>> MEANINGS =
      Map.of(
          "get_datasets", List.of("DATASETS", "READ"),
          "login", List.of("AUTHENTICATION", "SIGN_IN"),
          "export", List.of("OTHER", "EXPORT"),
          "update_user", List.of("USERS", "UPDATE"));

  private static final List<String> DIMENSIONS =
      List.of("ACTOR USER DATASET PROJECT SOURCE STREAM EVENT_TYPE CATEGORY ACTION".split(" "));

  private record Key(Instant start, List<String> values) {}

  private record Group(Key key, List<Event> events) {
    LongSummaryStatistics seconds() {
      return events.stream().mapToLong(Event::second).summaryStatistics();
    }
  }

  public static GroupQuestion any(Random random) {
    List<String> dimensions = new ArrayList<>(DIMENSIONS);
    Collections.shuffle(dimensions, random);
    return new GroupQuestion(
        dimensions.subList(0, random.nextInt(3)),
        random.nextBoolean() ? null : oneOf(random, "MINUTE", "HOUR", "DAY", "WEEK", "MONTH"),
        oneOf(random, "UTC", "Asia/Kolkata", "-03:00"),
        oneOf(
            random, "MOST_EVENTS", "FEWEST_EVENTS", "MOST_RECENT", "LEAST_RECENT", "CHRONOLOGICAL"),
        List.of(1, 1, 2, 5).get(random.nextInt(4)),
        List.of(0, 3, 40, 400).get(random.nextInt(4)),
        random.nextBoolean() ? null : dimensions.get(random.nextInt(3)),
        random.nextBoolean());
  }

  private static String oneOf(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** Asks this of the whole log, and of each dataset and each of some users, in one query. */
  public void check(QueryClient client, List<Event> log, Selection selection) {
    List<Event> matching = log.stream().filter(selection.test()).toList();
    JsonNode data =
        client
            .query(
                """
                query($f: AuditEventFilter) {
                  auditEventStats(filter: $f) {
                    ...stats
                    byDataset(first: 3) { dataset { id auditEventStats(filter: $f) { ...stats } } }
                    byActor(first: 40) { actor { id auditEventStats(filter: $f) { count lastAt } } }
                  }
                }
                fragment stats on AuditEventStats { count firstAt lastAt distinct(of: USER) %s }
                """
                    .formatted(field()),
                "f",
                selection.filter())
            .data()
            .path("auditEventStats");
    checkStats(data, matching, selection);
    for (JsonNode row : data.path("byDataset")) {
      List<Event> named = naming("DATASET", row.at("/dataset/id"), matching);
      checkStats(row.at("/dataset/auditEventStats"), named, selection);
    }
    for (JsonNode row : data.path("byActor")) {
      Group all = new Group(null, naming("ACTOR", row.at("/actor/id"), matching));
      assertThat(texts(row.at("/actor/auditEventStats"), "/count", "/lastAt"))
          .containsExactly("" + all.events().size(), time(all.seconds().getMax()));
    }
  }

  /** The export has every group that is large enough, with its times and no distinct counts. */
  public void checkExport(Client client, List<Event> log, Selection selection) {
    List<String> parameters =
        new ArrayList<>(List.of("timeZone", zone, "order", order, "minCount", "" + minCount));
    by.forEach(dimension -> Collections.addAll(parameters, "by", dimension));
    Collections.addAll(parameters, "interval", Objects.toString(interval, ""));
    Function<Map<String, String>, List<String>> fromCsv =
        row -> {
          List<String> cells = new ArrayList<>();
          for (String dimension : by) {
            String column = lowerCase(dimension) + (WIRE_KEYS.containsKey(dimension) ? "_id" : "");
            cells.add(row.get(column).isEmpty() ? null : row.get(column));
          }
          Collections.addAll(cells, inUtc(row.get("start")), row.get("count"));
          Collections.addAll(cells, inUtc(row.get("first_at")), inUtc(row.get("last_at")));
          return cells;
        };
    assertThat(
            client
                .exportGroups("csv", selection.parametersAfter(parameters.toArray(String[]::new)))
                .rows()
                .stream()
                .map(fromCsv))
        .as("%s, %s", this, selection.filter())
        .isEqualTo(
            groupsOf(log.stream().filter(selection.test()).toList()).stream()
                .map(group -> cellsOf(group, true, null))
                .toList());
  }

  /** The field with its arguments and selection. */
  public String field() {
    return """
        groups(by: %s, interval: %s, timeZone: "%s", order: %s, minCount: %d, first: %d) {
          totalCount nodes { %s start count %s %s }
        }"""
        .formatted(
            by,
            interval,
            zone,
            order,
            minCount,
            first,
            by.stream().map(GroupQuestion::keySelection).collect(joining(" ")),
            selectsTimes ? "firstAt lastAt" : "",
            distinct == null ? "" : "distinct(of: " + distinct + ")");
  }

  private static String keySelection(String dimension) {
    if (WIRE_KEYS.containsKey(dimension)) {
      return lowerCase(dimension) + " { id }";
    }
    return dimension.equals("EVENT_TYPE") ? "type { name }" : lowerCase(dimension);
  }

  private void checkStats(JsonNode stats, List<Event> events, Selection selection) {
    LongSummaryStatistics seconds = new Group(null, events).seconds();
    List<Group> groups = groupsOf(events);
    assertThat(texts(stats, "/count", "/firstAt", "/lastAt", "/distinct", "/groups/totalCount"))
        .as("%s, %s", this, selection.filter())
        .containsExactly(
            "" + events.size(),
            events.isEmpty() ? null : time(seconds.getMin()),
            events.isEmpty() ? null : time(seconds.getMax()),
            distinctIn(events, "USER"),
            "" + groups.size());
    assertThat(stats.at("/groups/nodes").valueStream().map(this::cellsOf))
        .as("%s, %s", this, selection.filter())
        .isEqualTo(
            groups.stream()
                .limit(first)
                .map(group -> cellsOf(group, selectsTimes, distinct))
                .toList());
  }

  private List<Group> groupsOf(List<Event> events) {
    Map<Key, List<Event>> eventsByKey = new HashMap<>();
    for (Event event : events) {
      for (String one : valuesOrNull(event, 0)) {
        for (String other : valuesOrNull(event, 1)) {
          Key key = new Key(startOf(event), Arrays.asList(one, other).subList(0, by.size()));
          eventsByKey.computeIfAbsent(key, absent -> new ArrayList<>()).add(event);
        }
      }
    }
    return eventsByKey.entrySet().stream()
        .map(entry -> new Group(entry.getKey(), entry.getValue()))
        .filter(group -> group.events().size() >= minCount)
        .sorted(comparator())
        .toList();
  }

  private Comparator<Group> comparator() {
    Comparator<Group> comparator =
        Comparator.comparingLong(
            group ->
                switch (order) {
                  case "MOST_EVENTS" -> -group.events().size();
                  case "FEWEST_EVENTS" -> group.events().size();
                  case "MOST_RECENT" -> -group.seconds().getMax();
                  case "LEAST_RECENT" -> group.seconds().getMax();
                  default -> 0;
                });
    comparator = comparator.thenComparing(group -> group.key().start(), nullLast());
    for (int i : IntStream.range(0, by.size()).toArray()) {
      comparator = comparator.thenComparing(group -> group.key().values().get(i), nullLast());
    }
    return comparator;
  }

  private static <T extends Comparable<T>> Comparator<T> nullLast() {
    return Comparator.nullsLast(Comparator.naturalOrder());
  }

  private Instant startOf(Event event) {
    ZonedDateTime time = Instant.ofEpochSecond(event.second()).atZone(ZoneId.of(zone));
    ZonedDateTime day = time.truncatedTo(ChronoUnit.DAYS);
    return switch (String.valueOf(interval)) {
      case "MINUTE" -> time.truncatedTo(ChronoUnit.MINUTES).toInstant();
      case "HOUR" -> time.truncatedTo(ChronoUnit.HOURS).toInstant();
      case "DAY" -> day.toInstant();
      case "WEEK" -> day.with(DayOfWeek.MONDAY).toInstant();
      case "MONTH" -> day.withDayOfMonth(1).toInstant();
      default -> null;
    };
  }

  private List<String> valuesOrNull(Event event, int index) {
    List<String> values = index < by.size() ? valuesOf(event, by.get(index)) : List.of();
    return values.isEmpty() ? Collections.singletonList(null) : values;
  }

  private static List<String> valuesOf(Event event, String dimension) {
    List<String> meaning = MEANINGS.getOrDefault(event.type(), List.of("OTHER", "OTHER"));
    return switch (dimension) {
      case "EVENT_TYPE" -> List.of(event.type());
      case "CATEGORY" -> List.of(meaning.get(0));
      case "ACTION" -> List.of(meaning.get(1));
      default -> event.named(WIRE_KEYS.get(dimension)).stream().distinct().toList();
    };
  }

  private static List<Event> naming(String dimension, JsonNode id, List<Event> events) {
    return events.stream()
        .filter(event -> valuesOf(event, dimension).contains(id.asString()))
        .toList();
  }

  private static String distinctIn(List<Event> events, String dimension) {
    return ""
        + events.stream().flatMap(event -> valuesOf(event, dimension).stream()).distinct().count();
  }

  private static List<String> cellsOf(Group group, boolean withTimes, String distinctOf) {
    List<String> cells = new ArrayList<>(group.key().values());
    cells.add(Objects.toString(group.key().start(), null));
    cells.add("" + group.events().size());
    if (withTimes) {
      Collections.addAll(cells, time(group.seconds().getMin()), time(group.seconds().getMax()));
    }
    if (distinctOf != null) {
      cells.add(distinctIn(group.events(), distinctOf));
    }
    return cells;
  }

  /** The node's values, which are in the order of the selection. */
  private List<String> cellsOf(JsonNode node) {
    List<String> cells = new ArrayList<>();
    node.forEach(value -> cells.add(textOf(value.isObject() ? value.iterator().next() : value)));
    cells.set(by.size(), inUtc(cells.get(by.size())));
    return cells;
  }

  private static List<String> texts(JsonNode object, String... pointers) {
    return Stream.of(pointers).map(pointer -> textOf(object.at(pointer))).toList();
  }

  private static String textOf(JsonNode value) {
    return value.isNull() ? null : value.asString();
  }

  private static String time(long second) {
    return Instant.ofEpochSecond(second).toString();
  }

  private static String inUtc(String time) {
    return time == null ? null : OffsetDateTime.parse(time).toInstant().toString();
  }

  private static String lowerCase(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
