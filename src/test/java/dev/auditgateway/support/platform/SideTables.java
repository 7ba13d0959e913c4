package dev.auditgateway.support.platform;

import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The rows for a page's ids. Each name follows from its id, and links lead to number 0 unless
 * chosen.
 */
final class SideTables {

  private static final Map<String, String> TABLES =
      Map.of(
          Event.ACTOR,
          "users",
          "user_ids",
          "users",
          "dataset_ids",
          "datasets",
          "project_ids",
          "projects",
          "source_ids",
          "sources",
          "trigger_ids",
          "triggers",
          "tenant_ids",
          "tenants");

  private final Map<String, Map<String, Map<String, String>>> tables = new TreeMap<>();
  private final String label;
  private final String emailDomain;
  private final Map<String, Map<String, String>> chosen;

  private SideTables(String label, String emailDomain, Map<String, Map<String, String>> chosen) {
    this.chosen = chosen;
    this.label = label;
    this.emailDomain = emailDomain;
  }

  /**
   * Ids that start with "gone" have no row, nor have those with no chosen columns. The label ends
   * every name.
   */
  static Map<String, Object> describing(
      List<Event> events,
      String label,
      String emailDomain,
      Map<String, Map<String, String>> chosen) {
    SideTables side = new SideTables(label, emailDomain, chosen);
    TABLES.forEach(
        (key, table) ->
            events.stream()
                .map(event -> event.keys().get(key))
                .distinct()
                .forEach(value -> Event.idsIn(value).forEach(id -> side.add(table, id))));
    Map<String, Object> json = new LinkedHashMap<>(Map.of("tenants", List.of()));
    side.tables.forEach((table, rows) -> json.put(table, rows.values()));
    return json;
  }

  private String add(String table, String id) {
    Map<String, String> columns = chosen.getOrDefault(table + "/" + id, chosen.get(id));
    if (!id.startsWith("gone")
        && !Map.of().equals(columns)
        && !tables.computeIfAbsent(table, name -> new TreeMap<>()).containsKey(id)) {
      Map<String, String> others = requireNonNullElse(columns, Map.of());
      Map<String, String> row = new HashMap<>(row(table, id, others));
      row.putAll(others);
      tables.get(table).put(id, row);
    }
    return id;
  }

  private Map<String, String> row(String table, String id, Map<String, String> others) {
    String name = "name-" + id + label;
    String title = "Title " + id;
    return switch (table) {
      case "users" ->
          Map.of(
              "id",
              id,
              "username",
              name,
              "display_name",
              title,
              "email",
              id + "@" + emailDomain,
              "tenant_id",
              add("tenants", others.getOrDefault("tenant_id", "t0")));
      case "datasets", "sources" ->
          Map.of(
              "id",
              id,
              "name",
              name,
              "title",
              title,
              "project_id",
              add("projects", others.getOrDefault("project_id", "p0")));
      case "projects" -> Map.of("id", id, "name", name, "tenant_id", add("tenants", "t0"));
      case "triggers" ->
          Map.of(
              "id",
              id,
              "name",
              name,
              "title",
              title,
              "dataset_id",
              add("datasets", others.getOrDefault("dataset_id", "d0")));
      default -> Map.of("id", id, "name", name);
    };
  }
}
