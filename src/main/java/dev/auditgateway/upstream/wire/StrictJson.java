package dev.auditgateway.upstream.wire;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.exc.MismatchedInputException;

/**
 * Reads JSON token by token, and refuses a value of the wrong type or a repeated key. Each method
 * reads the value that starts at the parser's current token. Jackson's data binding would allocate
 * far more.
 */
final class StrictJson {
  /** Up to this many keys, a list is faster than a set. */
  private static final int MAX_KEYS_IN_LIST = 16;

  private final JsonParser parser;

  private StrictJson(JsonParser parser) {
    this.parser = parser;
  }

  /** Reads the one value of a document, and closes the parser. */
  static <T> T read(JsonParser parser, Function<StrictJson, T> reader) {
    try (parser) {
      StrictJson json = new StrictJson(parser);
      parser.nextToken();
      T value = reader.apply(json);
      if (parser.nextToken() != null) {
        throw json.mismatch();
      }
      return value;
    }
  }

  @Nullable String text() {
    return isNullInPlaceOf(JsonToken.VALUE_STRING) ? null : parser.getString();
  }

  /** An unmodifiable list of strings, none of them null. */
  @Nullable List<String> texts() {
    List<String> texts = list(StrictJson::presentText);
    return texts == null ? null : List.copyOf(texts);
  }

  private String presentText() {
    String text = text();
    if (text == null) {
      throw mismatch();
    }
    return text;
  }

  <T extends @Nullable Object> @Nullable List<T> list(Function<StrictJson, T> item) {
    if (isNullInPlaceOf(JsonToken.START_ARRAY)) {
      return null;
    }
    List<T> items = new ArrayList<>(2);
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      items.add(item.apply(this));
    }
    return items;
  }

  /** Any value, as maps, lists and plain values. */
  @Nullable Object value() {
    return switch (parser.currentToken()) {
      case START_OBJECT -> {
        Map<String, @Nullable Object> members = new LinkedHashMap<>();
        for (Keys keys = keys(); keys.next(); ) {
          members.put(keys.current(), value());
        }
        yield members;
      }
      case START_ARRAY -> list(StrictJson::value);
      case VALUE_NUMBER_INT -> parser.getNumberValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      default -> text();
    };
  }

  void skip() {
    parser.skipChildren();
  }

  /** Begins an object. After each of its keys, read or skip the value. */
  Keys keys() {
    if (isNullInPlaceOf(JsonToken.START_OBJECT)) {
      throw mismatch();
    }
    return new Keys();
  }

  private boolean isNullInPlaceOf(JsonToken expected) {
    JsonToken found = parser.currentToken();
    if (found != expected && found != JsonToken.VALUE_NULL) {
      throw mismatch();
    }
    return found == JsonToken.VALUE_NULL;
  }

  private MismatchedInputException mismatch() {
    return MismatchedInputException.from(parser, Object.class, "Not what a page has here");
  }

  /** The keys of one object. */
  final class Keys {
    private Collection<String> seen = new ArrayList<>();
    private String current = "";

    boolean next() {
      String key = parser.nextName();
      if (key == null) {
        return false;
      }
      if (seen.contains(key)) {
        throw mismatch();
      }
      if (seen.size() == MAX_KEYS_IN_LIST) {
        seen = new HashSet<>(seen);
      }
      seen.add(key);
      current = key;
      parser.nextToken();
      return true;
    }

    String current() {
      return current;
    }
  }
}
