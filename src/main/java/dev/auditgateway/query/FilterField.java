package dev.auditgateway.query;

import dev.auditgateway.query.FilterConditions.Compares;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One line of {@link FilterConditions}: a condition that compares an attribute of each event with
 * the values that the caller gives.
 *
 * @param name the name in the schema, which is also the name of an export's parameter
 * @param excludes whether the events that have one of the values are left out, rather than kept
 * @param isList whether the caller may give several values
 * @param choices the values that the caller may give, or none if any text is allowed
 */
public record FilterField(
    String name, EventAttribute attribute, boolean excludes, boolean isList, List<String> choices) {

  /** The fields in the order of the table, which is also the order of the schema. */
  public static final List<FilterField> ALL =
      Stream.of(FilterConditions.class.getRecordComponents())
          .filter(line -> line.isAnnotationPresent(Compares.class))
          .map(FilterField::of)
          .toList();

  private static FilterField of(RecordComponent line) {
    Compares compares = line.getAnnotation(Compares.class);
    Type valueType =
        line.getGenericType() instanceof ParameterizedType list
            ? list.getActualTypeArguments()[0]
            : line.getType();
    return new FilterField(
        line.getName(),
        compares.value(),
        compares.excludes(),
        line.getType() == List.class,
        choicesOf((Class<?>) valueType));
  }

  private static List<String> choicesOf(Class<?> valueType) {
    if (valueType.isEnum()) {
      return Stream.of(valueType.getEnumConstants()).map(Object::toString).toList();
    }
    return valueType == Boolean.class ? List.of("true", "false") : List.of();
  }

  /**
   * Collects the values of every field that the caller gave, in the order of the table.
   *
   * @param reader returns a field's values, or null if the caller left the field out
   */
  public static Map<FilterField, List<String>> readAll(
      Function<FilterField, @Nullable List<String>> reader) {
    Map<FilterField, List<String>> given = new LinkedHashMap<>();
    for (FilterField field : ALL) {
      List<String> values = reader.apply(field);
      if (values != null) {
        given.put(field, values);
      }
    }
    return Collections.unmodifiableMap(given);
  }

  /** The field that keeps the events which have one of some values of the attribute. */
  static FilterField keeping(EventAttribute attribute) {
    return ALL.stream()
        .filter(field -> field.attribute == attribute && !field.excludes)
        .findFirst()
        .orElseThrow();
  }

  /** Whether the values are the ids of entities. */
  public boolean takesIds() {
    return attribute.kind() != null;
  }
}
