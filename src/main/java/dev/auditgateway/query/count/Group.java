package dev.auditgateway.query.count;

import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Events that share their keys. A group is only a view of one row of a finished table. */
public final class Group {

  final int number;

  private final GroupTable table;

  Group(GroupTable table, int number) {
    this.table = table;
    this.number = number;
  }

  /** Null if the events were not grouped by the attribute, or have no value for it. */
  public @Nullable String key(EventAttribute attribute) {
    return table.valueOf(number, attribute);
  }

  /** The entities that the keys identify. */
  public Stream<Reference> references() {
    return table.grouping().by().stream()
        .mapMulti(
            (attribute, found) -> {
              EntityKind kind = attribute.kind();
              String id = key(attribute);
              if (kind != null && id != null) {
                found.accept(new Reference(kind, id));
              }
            });
  }

  /** The interval's first moment, or null if the events were not split by time. */
  public @Nullable OffsetDateTime start() {
    CalendarIntervals calendar = table.grouping().calendar();
    return calendar == null ? null : calendar.toLocal(Instant.ofEpochSecond(table.startOf(number)));
  }

  /** The next interval's first moment, or null if the events were not split by time. */
  public @Nullable OffsetDateTime end() {
    CalendarIntervals calendar = table.grouping().calendar();
    return calendar == null ? null : calendar.toLocal(Instant.ofEpochSecond(table.endOf(number)));
  }

  public int count() {
    return table.measures().count(number);
  }

  /** The grouping must have times. */
  public Instant firstAt() {
    return Instant.ofEpochSecond(table.measures().firstSecond(number));
  }

  /** The grouping must have times. */
  public Instant lastAt() {
    return Instant.ofEpochSecond(table.measures().lastSecond(number));
  }

  /** The grouping must count the attribute's distinct values. */
  public int distinct(EventAttribute attribute) {
    return table.distinctCount(number, attribute);
  }
}
