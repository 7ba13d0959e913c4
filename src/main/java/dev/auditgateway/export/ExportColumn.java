package dev.auditgateway.export;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.count.CalendarIntervals;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A column of a CSV or Excel export, whose rows are of the type {@code T}.
 *
 * @param time null unless the content is a time, which Excel then stores as a date. It gives null
 *     for an empty cell.
 */
record ExportColumn<T>(
    String name,
    Content content,
    BiFunction<T, EntityDirectory, String> cell,
    @Nullable Function<T, @Nullable OffsetDateTime> time) {

  enum Content {
    IDS,
    TIME,
    NUMBER,
    TEXT,
    JSON
  }

  ExportColumn(String name, Content content, BiFunction<T, EntityDirectory, String> cell) {
    this(name, content, cell, null);
  }

  /** A column with one text for each id, in the same order. An unknown entity's text is empty. */
  static <T> ExportColumn<T> described(
      String name, EntityKind kind, Function<T, List<String>> ids, Function<Entity, String> text) {
    return new ExportColumn<>(
        name,
        Content.TEXT,
        (row, entities) -> {
          StringJoiner cell = new StringJoiner(";");
          ids.apply(row)
              .forEach(id -> cell.add(text.apply(entities.describe(new Reference(kind, id)))));
          return cell.toString();
        });
  }

  /** A column of times in the zone. A row with no time has an empty cell. */
  static <T> ExportColumn<T> time(String name, ZoneId zone, Function<T, @Nullable Instant> time) {
    Function<T, @Nullable OffsetDateTime> local =
        row -> {
          Instant instant = time.apply(row);
          return instant == null ? null : CalendarIntervals.toLocal(instant, zone);
        };
    return new ExportColumn<>(
        name,
        Content.TIME,
        (row, entities) -> {
          OffsetDateTime value = local.apply(row);
          return value == null ? "" : DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(value);
        },
        local);
  }

  static <T> ExportColumn<T> number(String name, ToIntFunction<T> number) {
    return new ExportColumn<>(
        name, Content.NUMBER, (row, entities) -> Integer.toString(number.applyAsInt(row)));
  }

  String textOf(T row, EntityDirectory entities) {
    return cell.apply(row, entities);
  }

  /** The text for a user's email, which is empty if the email is not known. */
  static String emailOf(Entity user) {
    return Objects.toString(((Entity.User) user).email(), "");
  }

  /** The text for an entity's name, which is empty if the name is not known. */
  static String nameOf(Entity entity) {
    return entity.displayNameOr("");
  }
}
