package dev.auditgateway.export;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.export.ExportColumn.Content;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.Grouping;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;

/** The columns of an export of groups: the keys, the interval if there is one, and the measures. */
final class GroupColumns {

  private GroupColumns() {}

  /** Every time in the table is in the zone, so that a day starts at midnight. */
  static ExportTable<Group> tableFor(Grouping grouping, ZoneId zone) {
    List<ExportColumn<Group>> columns = new ArrayList<>();
    grouping.by().forEach(dimension -> addKeyColumns(dimension, columns));
    if (grouping.calendar() != null) {
      columns.add(
          ExportColumn.time("start", zone, group -> requireNonNull(group.start()).toInstant()));
      columns.add(ExportColumn.time("end", zone, group -> requireNonNull(group.end()).toInstant()));
    }
    columns.add(ExportColumn.number("count", Group::count));
    columns.add(ExportColumn.time("first_at", zone, Group::firstAt));
    columns.add(ExportColumn.time("last_at", zone, Group::lastAt));
    return new ExportTable<>("Audit groups", shortNameOf(zone), columns);
  }

  private static void addKeyColumns(EventAttribute dimension, List<ExportColumn<Group>> columns) {
    String name = dimension.name().toLowerCase(Locale.ROOT);
    EntityKind kind = dimension.kind();
    columns.add(
        new ExportColumn<>(
            kind == null ? name : name + "_id",
            kind == null ? Content.TEXT : Content.IDS,
            (group, entities) -> requireNonNullElse(group.key(dimension), "")));
    Function<Group, List<String>> ids = group -> Stream.ofNullable(group.key(dimension)).toList();
    if (kind == EntityKind.USER) {
      columns.add(ExportColumn.described(name + "_email", kind, ids, ExportColumn::emailOf));
    }
    if (kind != null) {
      columns.add(ExportColumn.described(name + "_name", kind, ids, ExportColumn::nameOf));
    }
  }

  /** A sheet's name has up to 31 characters, and no slash or colon. */
  private static String shortNameOf(ZoneId zone) {
    if (zone.normalized() instanceof ZoneOffset offset) {
      return "UTC" + offset.getId().replace("Z", "").replace(":", "");
    }
    return zone.getId().substring(zone.getId().lastIndexOf('/') + 1);
  }
}
