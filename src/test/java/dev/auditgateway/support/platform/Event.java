package dev.auditgateway.support.platform;

import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** An event of a simulated log. It shares no code with the gateway's own model. */
public record Event(String id, long second, String type, Map<String, Object> keys) {

  public static final String ACTOR = "actor_user_id";

  /** An event whose id ends in its second, as the platform's do. */
  public static Event of(int serial, long second, String type, Map<String, Object> keys) {
    return new Event(
        HexFormat.of().toHexDigits((long) serial << Integer.SIZE | second), second, type, keys);
  }

  public static Event at(int serial, long second) {
    return of(serial, second, "get_datasets", Map.of(ACTOR, "u0"));
  }

  public Event dated(long otherSecond) {
    return new Event(id, otherSecond, type, keys);
  }

  /** The same event, with one more key or another value for it. */
  public Event with(String key, Object value) {
    Map<String, Object> all = new HashMap<>(keys);
    all.put(key, value);
    return new Event(id, second, type, all);
  }

  /** The same act, done now. */
  public Event again(String otherId) {
    return new Event(otherId, Logs.now(), type, keys);
  }

  public static List<String> ids(List<Event> events) {
    return events.stream().map(Event::id).toList();
  }

  public static Map<String, Event> byId(List<Event> events) {
    return events.stream().collect(Collectors.toMap(Event::id, event -> event));
  }

  public String timestamp() {
    return Instant.ofEpochSecond(second).toString();
  }

  /** The ids under a key of the wire format, whether it holds one or a list. */
  public List<String> named(String key) {
    return idsIn(keys.get(key));
  }

  static List<String> idsIn(Object value) {
    if (value == null) {
      return List.of();
    }
    return value instanceof List<?> list
        ? list.stream().map(String::valueOf).toList()
        : List.of(value.toString());
  }
}
