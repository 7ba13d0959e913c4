package dev.auditgateway.query.count;

import dev.auditgateway.query.EventAttribute;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Numbers the values of one attribute from 1, so that counting can use arrays in place of maps of
 * strings. These numbers are the <i>keys</i>.
 */
public final class KeyDictionary implements Dimension {

  /** The key of an event that has no value. */
  public static final int NONE = 0;

  /** A string with no characters, its entry in the map, its boxed key and its place in the list. */
  private static final long VALUE_BYTES = 120;

  private static final Comparator<@Nullable String> NULL_LAST =
      Comparator.nullsLast(Comparator.<String>naturalOrder());

  private final EventAttribute attribute;
  private final LongConsumer chargeBytes;
  private final Map<String, Integer> keys = new HashMap<>();
  private final List<String> values = new ArrayList<>();
  private boolean isClosed;

  KeyDictionary(EventAttribute attribute, LongConsumer chargeBytes) {
    this.attribute = attribute;
    this.chargeBytes = chargeBytes;
  }

  /** A dictionary that has only these values, and gives {@link #NONE} for any other. */
  static KeyDictionary limitedTo(
      Collection<String> values, EventAttribute attribute, LongConsumer chargeBytes) {
    KeyDictionary dictionary = new KeyDictionary(attribute, chargeBytes);
    values.forEach(dictionary::keyOf);
    dictionary.isClosed = true;
    return dictionary;
  }

  /** The attribute to read from events. A category or an action follows from the event's type. */
  public EventAttribute source() {
    return attribute.followsFromType() ? EventAttribute.EVENT_TYPE : attribute;
  }

  /** The key for a value of the {@link #source}. */
  public int keyOf(String sourceValue) {
    return add(attribute.followsFromType() ? attribute.ofType(sourceValue) : sourceValue);
  }

  private int add(String value) {
    Integer known = keys.get(value);
    if (known != null) {
      return known;
    }
    if (isClosed) {
      return NONE;
    }
    chargeBytes.accept(VALUE_BYTES + 2L * value.length());
    values.add(value);
    keys.put(value, values.size());
    return values.size();
  }

  @Nullable String valueOf(int key) {
    return key == NONE ? null : values.get(key - 1);
  }

  /** One more than the largest key. */
  int keyLimit() {
    return values.size() + 1;
  }

  @Override
  public KeyColumn keysOf(EventBlock block) {
    return block.keysIn(this);
  }

  @Override
  public int translate(Dimension other, int otherKey) {
    String value = ((KeyDictionary) other).valueOf(otherKey);
    return value == null ? NONE : add(value);
  }

  @Override
  public int compare(int key, int otherKey) {
    return NULL_LAST.compare(valueOf(key), valueOf(otherKey));
  }
}
