package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.Stores.START;

import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A random index, and the plain lists of what it holds. The segments are large enough for several
 * blocks, overlap in time, and have deleted events, renamed users and users with no row.
 */
final class UntidyIndex {

  static final int USERS = 60;
  private static final int SEGMENTS = 4;
  static final int EVENTS_PER_SEGMENT = 1400;
  static final long SECONDS_APART = 40;
  private static final List<String> WORDS =
      List.of(
          "example", "@", "user-1", "renamed", "u7", "sales", "note", "n12", "export", "e1402",
          "absent");

  final List<AuditEvent> events = new ArrayList<>();
  final List<Entity> rows = new ArrayList<>();

  IndexStore fill(Path folder, Random random) throws IOException {
    IndexStore store = Stores.open(folder);
    IntStream.range(0, USERS).forEach(user -> rows.add(user(user, "user-" + user)));
    rows.add(
        StoredJson.toRow(
            EntityKind.DATASET, "{\"id\":\"d1\",\"name\":\"sales\",\"project_id\":\"p1\"}"));
    for (int segment = 0; segment < SEGMENTS; segment++) {
      int first = segment * EVENTS_PER_SEGMENT;
      boolean isUntidy = segment % 2 == 0;
      List<AuditEvent> added =
          IntStream.range(first, first + EVENTS_PER_SEGMENT)
              .mapToObj(number -> anyEvent(number, isUntidy, random))
              .toList();
      events.addAll(added);
      rows.set(segment, user(segment, "renamed"));
      Stores.commit(store, added, rows.toArray(Entity[]::new));
    }
    for (int user = 1; user < SEGMENTS; user++) { // The first was renamed before it was stored.
      rows.set(
          user,
          ((Entity.User) rows.get(user))
              .withFormerEmails(List.of("user-" + user + "@test.example")));
    }
    TimeRange expired = TimeRange.ALL.before(START + random.nextInt(500) * SECONDS_APART);
    events.removeIf(event -> expired.contains(event.second()));
    new IndexUpdater(store)
        .update(
            update -> {
              update.deleteEvents(expired);
              update.commit();
            });
    return store;
  }

  private static Entity user(int number, String name) {
    return StoredJson.toRow(
        EntityKind.USER, "{\"id\":\"u%d\",\"email\":\"%s@test.example\"}".formatted(number, name));
  }

  /** The id of an irregular event starts with "i". */
  private static AuditEvent anyEvent(int number, boolean isUntidy, Random random) {
    boolean isIrregular = isUntidy && random.nextInt(400) == 0;
    List<String> datasets =
        Stream.generate(() -> isIrregular ? "d".repeat(2000) : "d" + random.nextInt(5))
            .limit(isIrregular ? 1 : random.nextInt(3))
            .map(id -> "'" + id + "'")
            .toList();
    String json =
        "{'event_id':'%s%d','event_type':'%s','timestamp':'%s','dataset_ids':%s%s%s}"
            .formatted(
                isIrregular ? "i" : "e",
                number,
                random.nextInt(5) == 0 ? "export_dataset" : "get_datasets",
                Instant.ofEpochSecond(START + number * SECONDS_APART + random.nextInt(4000)),
                datasets,
                isUntidy && random.nextInt(30) == 0
                    ? ""
                    : ",'actor_user_id':'u%d'"
                        .formatted(random.nextInt(USERS + (isUntidy ? 2 : 0))),
                random.nextInt(6) == 0 ? ",'text':'Note n" + random.nextInt(200) + "'" : "");
    return StoredJson.toEvent(json.replace('\'', '"'));
  }

  static EventFilter anyFilter(Random random) {
    EventFilter filter = anyFlatFilter(random);
    return switch (random.nextInt(8)) {
      case 0 -> filter.withAnyOf(List.of(anyFilter(random), anyFilter(random)));
      case 1 -> filter.withNoneOf(List.of(anyFilter(random)));
      default -> filter;
    };
  }

  private static EventFilter anyFlatFilter(Random random) {
    long span = SECONDS_APART * SEGMENTS * EVENTS_PER_SEGMENT;
    EventFilter filter =
        EventFilter.within(
            TimeRange.ALL
                .notBefore(START + random.nextLong(-span / 4, span / 2))
                .before(START + random.nextLong(span / 2, span * 5 / 4)));
    filter =
        switch (random.nextInt(6)) {
          case 0 -> filter.without(EventAttribute.EVENT_TYPE, List.of("export_dataset"));
          case 1 -> filter.where(EventAttribute.DATASET, List.of("d1", "d2"));
          default -> filter;
        };
    String search =
        Stream.generate(() -> WORDS.get(random.nextInt(WORDS.size())))
            .limit(Math.max(0, random.nextInt(5) - 1))
            .collect(Collectors.joining(" "));
    return filter.matching(TextSearch.parse(search));
  }
}
