package dev.auditgateway.upstream.wire;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.upstream.wire.TolerantJson.Conflict;
import dev.auditgateway.upstream.wire.TolerantJson.Doubtful;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives a malformed page the shape that {@link WirePage} expects. It never guesses an event's
 * identity or a continuation. Any value of an event that it cannot use goes into the event's
 * details.
 *
 * <ul>
 *   <li>A null among ids is left out, and so is a side table's row that has no id.
 *   <li>One value in place of a list becomes a list of one.
 *   <li>A whole number in place of an id or a name becomes text.
 *   <li>A byte that is not UTF-8 becomes U+FFFD in a name or in the details. So does a lone
 *       surrogate in a key.
 *   <li>If a key is given twice, equal values count as one, and lists are joined. The last name or
 *       event type stands, and the details list both values.
 *   <li>An event with no usable type gets the type {@code unknown}.
 *   <li>An entity's id that is garbled or ambiguous is not linked, and is kept in the details.
 * </ul>
 *
 * <p>The page is unusable if an event's id, its timestamp or the continuation is missing, garbled
 * or ambiguous. It is also unusable if an id or the continuation has over 512 characters, or a year
 * is beyond 9999.
 */
record PageRepair(Consumer<String> onBlemish) {
  private static final List<String> SIDE_TABLES =
      List.of("users", "datasets", "projects", "sources", "triggers", "tenants");
  private static final List<String> ID_LISTS =
      List.of("user_ids", "dataset_ids", "project_ids", "source_ids", "trigger_ids", "tenant_ids");
  private static final String UNKNOWN_TYPE = "unknown";

  /** The key in an event's details under which the values that could not be used are kept. */
  private static final String UNREADABLE = "_unreadable";

  @Nullable Object repair(@Nullable Object json) {
    if (!(json instanceof Map<?, ?> page)) {
      return plain(json);
    }
    Map<String, @Nullable Object> repaired = new HashMap<>();
    repaired.put("status", unambiguous(page, "status"));
    String continuation = unambiguous(page, "continuation");
    if ("".equals(continuation)) {
      onBlemish.accept("an empty continuation");
    } else {
      repaired.put("continuation", continuation);
    }
    if (page.get("audit_events") instanceof List<?> events) {
      repaired.put("audit_events", events.stream().map(this::event).toList());
    } else if (page.get("audit_events") != null) {
      throw WirePage.unusable("audit_events is not one list");
    }
    SIDE_TABLES.forEach(table -> repaired.put(table, rows(page.get(table))));
    return repaired;
  }

  private Map<String, @Nullable Object> event(@Nullable Object json) {
    if (!(json instanceof Map<?, ?> event)) {
      throw WirePage.unusable("an event is missing");
    }
    Map<String, @Nullable Object> repaired = plainMembers(event);
    repaired.put("event_id", unambiguous(event, "event_id"));
    repaired.put("timestamp", unambiguous(event, "timestamp"));
    Map<String, @Nullable Object> unreadable = new LinkedHashMap<>();
    Consumer<String> keep = key -> unreadable.put(key, plain(event.get(key)));

    String type = name(event.get("event_type"));
    if (type == null) {
      onBlemish.accept("an event with no type");
    }
    repaired.put("event_type", requireNonNullElse(type, UNKNOWN_TYPE));
    if (event.get("event_type") instanceof Conflict
        || (type == null && event.get("event_type") != null)) {
      keep.accept("event_type");
    }
    for (String key : List.of("actor_user_id", "actor_tenant_id")) {
      String id = id(event.get(key));
      repaired.put(key, id);
      if (id == null && event.get(key) != null) {
        keep.accept(key);
      }
    }
    for (String key : ID_LISTS) {
      List<Object> items = items(event.get(key));
      List<String> ids = items.stream().map(this::id).filter(Objects::nonNull).toList();
      repaired.replace(key, ids);
      if (ids.size() < items.size()) {
        keep.accept(key);
      }
    }
    if (!unreadable.isEmpty()) {
      repaired.put(UNREADABLE, unreadable);
    }
    return repaired;
  }

  /** A row that cannot be identified describes nothing, so its entity is left with only its id. */
  private List<Map<String, @Nullable String>> rows(@Nullable Object table) {
    List<Map<String, @Nullable String>> rows = new ArrayList<>();
    for (Object item : items(table)) {
      if (item instanceof Map<?, ?> row && id(row.get("id")) != null) {
        Map<String, @Nullable String> columns = new HashMap<>();
        row.forEach(
            (key, value) ->
                columns.put(
                    (String) key, ((String) key).endsWith("_id") ? id(value) : name(value)));
        rows.add(columns);
      } else {
        onBlemish.accept("a row with no id in a side table");
      }
    }
    return rows;
  }

  /** The items of what should be one list, but may be several lists or a single value. */
  private List<Object> items(@Nullable Object value) {
    if (value instanceof Conflict conflict) {
      return conflict.values().stream().flatMap(one -> items(one).stream()).distinct().toList();
    }
    if (value instanceof List<?> list) {
      if (list.contains(null)) {
        onBlemish.accept("a null in a list");
      }
      return list.stream().filter(Objects::nonNull).map(Object.class::cast).toList();
    }
    if (value == null) {
      return List.of();
    }
    onBlemish.accept("one value in place of a list");
    return List.of(value);
  }

  /**
   * Returns the key's value, or null if the key is absent. Throws if the value is garbled or
   * ambiguous.
   */
  private @Nullable String unambiguous(Map<?, ?> object, String key) {
    Object value = object.get(key);
    String text = id(value);
    if (text == null && value != null) {
      throw WirePage.unusable("its " + key + " is garbled or ambiguous");
    }
    return text;
  }

  /** Accepts a string, or a whole number, which has only one spelling. Otherwise returns null. */
  private @Nullable String id(@Nullable Object value) {
    if (value == null || value instanceof Doubtful) {
      return null;
    }
    if (value instanceof String text) {
      return text;
    }
    onBlemish.accept("a value of the wrong type");
    return value instanceof Number && !(value instanceof BigDecimal) ? value.toString() : null;
  }

  /** If a name is given twice the last wins, as it does in most JSON parsers. */
  private @Nullable String name(@Nullable Object value) {
    if (value instanceof Conflict conflict) {
      return name(conflict.values().get(conflict.values().size() - 1));
    }
    if (value instanceof Doubtful doubtful) {
      return doubtful.text();
    }
    String text = id(value);
    return value instanceof Number || value instanceof Boolean ? value.toString() : text;
  }

  /** Converts to ordinary JSON, in which a repeated key has the list of its values. */
  private static @Nullable Object plain(@Nullable Object value) {
    if (value instanceof Doubtful doubtful) {
      return doubtful.text();
    }
    if (value instanceof Conflict conflict) {
      return plain(conflict.values());
    }
    if (value instanceof List<?> items) {
      return items.stream().map(PageRepair::plain).toList();
    }
    return value instanceof Map<?, ?> members ? plainMembers(members) : value;
  }

  private static Map<String, @Nullable Object> plainMembers(Map<?, ?> members) {
    Map<String, @Nullable Object> copy = new LinkedHashMap<>();
    members.forEach((key, value) -> copy.put((String) key, plain(value)));
    return copy;
  }
}
