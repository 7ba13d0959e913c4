package dev.auditgateway.access;

import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A random log whose datasets, sources and streams lie in different projects, and the rule of
 * grants written out for it. It shares no code with the gateway.
 */
final class ProjectLog {

  static final List<String> PROJECTS = IntStream.range(0, 8).mapToObj(n -> "p" + n).toList();

  private static final Map<String, String> TABLES =
      Map.of(
          "project_ids",
          "projects",
          "dataset_ids",
          "datasets",
          "source_ids",
          "sources",
          "trigger_ids",
          "triggers");

  /** The columns that differ from the usual, by {@code table/id}. With none, there is no row. */
  private final Map<String, Map<String, String>> rows = new TreeMap<>();

  private final List<Event> events = new ArrayList<>();
  private final Random random;

  /** What a caller has been granted. The projects are null for the whole log. */
  record Access(Set<String> projects, boolean personalData) {}

  ProjectLog(int seed, Random random) {
    this.random = random;
    for (int n = 0; n < 8; n++) {
      place("datasets/d" + n, "project_id", any(PROJECTS));
      place("sources/s" + n, "project_id", any(PROJECTS));
      place("triggers/g" + n, "dataset_id", "d" + random.nextInt(8));
      // As in the vendor's example, a dataset has the id of a project that it is not in.
      place("datasets/p" + n, "project_id", PROJECTS.get((n + 1) % 8));
      // Several accounts share an email, so a hidden event could decide who was named last.
      String email = "u" + n / 3 + "@Test.example";
      rows.put("users/u" + n, Map.of("tenant_id", "t" + (2 + n), "email", email));
    }
    rows.put("projects/" + any(PROJECTS), Map.of());
    Logs.of(Logs.Shape.of(seed), 100 + random.nextInt(150), Logs.now() - 2 * Logs.HOUR, seed)
        .forEach(event -> events.add(varied(event)));
  }

  private void place(String row, String column, String owner) {
    rows.put(row, random.nextInt(6) == 0 ? Map.of() : Map.of(column, owner));
  }

  /**
   * Adds what the usual logs lack: details, rare types and users, and ids that no field can hold.
   */
  Event varied(Event usual) {
    Event event = usual;
    List<String> actor = event.named(Event.ACTOR);
    if (!actor.isEmpty() && actor.get(0).endsWith("7")) {
      event = event.with("actor_tenant_id", "home-of-" + actor.get(0));
    }
    return switch (random.nextInt(16)) {
      case 0, 1 -> event.with("note", "remark " + random.nextInt(3));
      case 2 -> event.with("dataset_ids", List.of(any(PROJECTS)));
      case 3 -> new Event(event.id(), event.second(), "rare_" + random.nextInt(8), event.keys());
      case 4 -> event.with("user_ids", List.of("visitor" + random.nextInt(20)));
      case 5 ->
          event.with("tenant_ids", List.of("gone" + "-".repeat(1100), "guest" + random.nextInt(9)));
      default -> event;
    };
  }

  List<Event> events() {
    return events;
  }

  FakeTenant tenant() {
    return described(FakeUpstream.tenant(events));
  }

  /** Moves a dataset to any project, in an event that names only the dataset. */
  void moveADataset(FakeTenant tenant, long second) {
    String dataset = "d" + random.nextInt(8);
    rows.put("datasets/" + dataset, Map.of("project_id", any(PROJECTS)));
    described(tenant);
    events.add(
        tenant.append(
            Event.of(random.nextInt(), second, "export", Map.of("dataset_ids", List.of(dataset)))));
  }

  /** A platform that has only what the caller may see. */
  FakeTenant tenantWithOnly(Access access) {
    FakeTenant tenant = described(FakeUpstream.tenant(leftOf(events, access)));
    if (!access.personalData()) {
      users().forEach(user -> tenant.describe("users/" + user, Map.of()));
    }
    return tenant;
  }

  private FakeTenant described(FakeTenant tenant) {
    rows.forEach(tenant::describe);
    return tenant;
  }

  private Set<String> users() {
    return Stream.of(
            IntStream.range(0, 50).mapToObj(n -> "u" + n),
            IntStream.range(0, 20).mapToObj(n -> "visitor" + n))
        .flatMap(ids -> ids)
        .collect(Collectors.toSet());
  }

  List<Event> leftOf(List<Event> some, Access access) {
    return some.stream().flatMap(event -> leftOf(event, access).stream()).toList();
  }

  private Optional<Event> leftOf(Event event, Access access) {
    Map<String, Object> keys = new HashMap<>(event.keys());
    if (access.projects() != null || !access.personalData()) {
      keys.remove("note");
    }
    if (access.projects() != null) {
      TABLES.forEach(
          (key, table) ->
              keys.put(
                  key,
                  event.named(key).stream()
                      .filter(id -> access.projects().contains(projectOf(table, id)))
                      .toList()));
    }
    Event left = new Event(event.id(), event.second(), event.type(), keys);
    boolean namesAny = TABLES.keySet().stream().anyMatch(key -> !left.named(key).isEmpty());
    return access.projects() == null || namesAny ? Optional.of(left) : Optional.empty();
  }

  private String projectOf(String table, String id) {
    Map<String, String> row = rows.getOrDefault(table + "/" + id, Map.of());
    return switch (table) {
      case "projects" -> id;
      case "triggers" -> projectOf("datasets", row.getOrDefault("dataset_id", ""));
      default -> row.getOrDefault("project_id", "");
    };
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
