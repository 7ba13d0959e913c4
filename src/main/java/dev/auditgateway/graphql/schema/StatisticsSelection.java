package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.PageSize;
import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.count.CalendarIntervals;
import dev.auditgateway.query.count.CalendarIntervals.Interval;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.GroupOrder;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.query.count.Grouping;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.SelectedField;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What one {@code auditEventStats} field selects. The selection is read before the log is, so that
 * one pass feeds every statistic.
 *
 * @param bounds the time range as the caller wrote it
 * @param queries by the name that each selected field has in the result
 */
record StatisticsSelection(
    CountRequest request, FilterInput.Bounds bounds, Map<String, GroupQuery> queries) {

  /** Throws an {@link AuditException} if any argument is wrong. */
  static StatisticsSelection of(DataFetchingEnvironment environment, QueryLimits limits) {
    FilterInput input = FilterInput.of(environment.getArgument("filter"));
    List<SelectedField> fields = environment.getSelectionSet().getImmediateFields();
    Map<String, GroupQuery> queries = new HashMap<>();
    for (SelectedField field : fields) {
      GroupQuery query =
          switch (field.getName()) {
            case "groups" -> groups(field);
            case "distinct" -> GroupQuery.topValues(dimensionOf(field), 0);
            case "overTime" -> overTime(field.getArguments(), input, limits);
            default -> topList(field);
          };
      if (query != null) {
        queries.put(field.getResultKey(), query);
      }
    }
    EventFilter filter = ResultContext.of(environment).operation().toFilter(input);
    return new StatisticsSelection(
        new CountRequest(filter, selectsTimes(fields), Set.copyOf(queries.values()), null),
        input.timestamp(),
        queries);
  }

  /** The query for the field of {@code AuditEventStats} that is being fetched. */
  GroupQuery queryFor(DataFetchingEnvironment environment) {
    return requireNonNull(queries.get(environment.getMergedField().getResultKey()));
  }

  private static GroupQuery groups(SelectedField field) {
    Map<String, Object> arguments = field.getArguments();
    List<SelectedField> ofEachGroup =
        field.getSelectionSet().getImmediateFields().stream()
            .flatMap(nodes -> nodes.getSelectionSet().getImmediateFields().stream())
            .toList();
    GroupOrder order =
        requireNonNullElse(
            toEnum(GroupOrder.class, arguments.get("order")), GroupOrder.MOST_EVENTS);
    List<?> by = (List<?>) requireNonNull(arguments.get("by"));
    Grouping grouping =
        Grouping.of(
            by.stream().map(name -> EventAttribute.valueOf(name.toString())).toList(),
            calendar(arguments),
            order.needsTimes() || selectsTimes(ofEachGroup),
            ofEachGroup.stream()
                .filter(selected -> selected.getName().equals("distinct"))
                .map(StatisticsSelection::dimensionOf)
                .collect(Collectors.toSet()));
    return new GroupQuery(
        grouping,
        order,
        requireNonNullElse((Integer) arguments.get("minCount"), 1),
        PageSize.checkGroups((Integer) arguments.get("first")));
  }

  private static GroupQuery overTime(
      Map<String, Object> arguments, FilterInput filter, QueryLimits limits) {
    if (Boolean.TRUE.equals(arguments.get("wholeRange")) && filter.timestamp().minimum() == null) {
      throw AuditException.badInput("`wholeRange` needs a `filter.timestamp.minimum`.");
    }
    return GroupQuery.overTime(requireNonNull(calendar(arguments)), limits.intervals());
  }

  /** Returns null if the field is not one of the {@code by...} lists. */
  private static @Nullable GroupQuery topList(SelectedField field) {
    TopList list = TopList.named(field.getName());
    if (list == null) {
      return null;
    }
    int first = requireNonNullElse((Integer) field.getArguments().get("first"), GroupQuery.ALL);
    if (first < 0) {
      throw AuditException.badInput("`first` must be 0 or more, not " + first + ".");
    }
    return GroupQuery.topValues(list.attribute(), first);
  }

  private static boolean selectsTimes(List<SelectedField> fields) {
    return fields.stream()
        .anyMatch(field -> field.getName().equals("firstAt") || field.getName().equals("lastAt"));
  }

  private static EventAttribute dimensionOf(SelectedField distinct) {
    return requireNonNull(toEnum(EventAttribute.class, distinct.getArguments().get("of")));
  }

  private static @Nullable CalendarIntervals calendar(Map<String, Object> arguments) {
    ZoneId zone = CalendarIntervals.parseZone((String) arguments.get("timeZone"));
    Interval interval = toEnum(Interval.class, arguments.get("interval"));
    return interval == null ? null : new CalendarIntervals(interval, zone);
  }

  private static <E extends Enum<E>> @Nullable E toEnum(Class<E> type, @Nullable Object name) {
    return name == null ? null : Enum.valueOf(type, name.toString());
  }
}
