package dev.auditgateway.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.EventType;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * The event types that the vendor documents, from {@code event-types.csv}. Only a type's name is
 * ever stored, so the catalogue can change freely.
 */
public final class EventCatalogue {
  private static final List<EventType> DOCUMENTED = load();
  private static final Map<String, EventType> BY_NAME =
      DOCUMENTED.stream().collect(Collectors.toMap(EventType::name, type -> type));

  /**
   * Caches guesses, because guessing is slow and a log has few types. The cache is a plain map,
   * because this package uses no library.
   */
  private static final Map<String, EventType> GUESSES = new ConcurrentHashMap<>();

  private static final int MAX_GUESSES = 1000;
  private static final int MAX_REMEMBERED_NAME = 100;

  private EventCatalogue() {}

  public static List<EventType> documented() {
    return DOCUMENTED;
  }

  public static boolean isDocumented(String name) {
    return BY_NAME.containsKey(name);
  }

  /** Returns the documented type, or else guesses the type's meaning from its name. */
  public static EventType describe(String name) {
    EventType documented = BY_NAME.get(name);
    if (documented != null) {
      return documented;
    }
    return name.length() <= MAX_REMEMBERED_NAME && GUESSES.size() < MAX_GUESSES
        ? GUESSES.computeIfAbsent(name, EventTypeGuesser::guess)
        : EventTypeGuesser.guess(name);
  }

  private static List<EventType> load() {
    try (InputStream file = EventCatalogue.class.getResourceAsStream("/event-types.csv")) {
      return new String(requireNonNull(file).readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .map(EventCatalogue::parse)
          .toList();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** The label is the last cell, so that it may contain commas. */
  private static EventType parse(String line) {
    String[] cells = line.strip().split(", *", 5);
    return new EventType(
        cells[0],
        cells[4],
        EventType.Category.valueOf(cells[1]),
        EventType.Action.valueOf(cells[2]),
        Boolean.parseBoolean(cells[3]),
        /* documented= */ true);
  }
}
