package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.CalendarIntervals;
import dev.auditgateway.query.CalendarIntervals.Interval;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.EventCounts.Group;
import dev.auditgateway.query.EventCounts.IntervalCount;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.text.SafeText;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.SelectedField;
import graphql.schema.idl.RuntimeWiring;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.data.method.annotation.SchemaMapping;
import org.springframework.graphql.execution.RuntimeWiringConfigurer;
import org.springframework.stereotype.Controller;

/** Exact counts. The selection is inspected first, so that one pass feeds every field. */
@Controller
@SchemaMapping(typeName = "AuditEventStats")
class StatisticsController implements RuntimeWiringConfigurer {

  private static final Map<String, EventAttribute> GROUPINGS =
      Map.of(
          "byEventType",
          EventAttribute.EVENT_TYPE,
          "byActor",
          EventAttribute.ACTOR,
          "byDataset",
          EventAttribute.DATASET,
          "byProject",
          EventAttribute.PROJECT,
          "bySource",
          EventAttribute.SOURCE,
          "byUser",
          EventAttribute.USER);

  private final QueryLimits limits;

  StatisticsController(QueryLimits limits) {
    this.limits = limits;
  }

  @QueryMapping
  CompletableFuture<EventCounts> auditEventStats(DataFetchingEnvironment environment) {
    Map<EventAttribute, Integer> groupings = new EnumMap<>(EventAttribute.class);
    Set<CalendarIntervals> calendars = new HashSet<>();
    for (SelectedField field : environment.getSelectionSet().getImmediateFields()) {
      EventAttribute grouping = GROUPINGS.get(field.getName());
      if (grouping != null) {
        groupings.merge(
            grouping, maxGroups((Integer) field.getArguments().get("first")), Math::max);
      } else if (field.getName().equals("overTime")) {
        Map<String, Object> arguments = field.getArguments();
        Interval interval = Interval.valueOf(String.valueOf(arguments.get("interval")));
        calendars.add(calendar(interval, (String) arguments.get("timeZone")));
      }
    }
    ResultContext resultContext = ResultContext.of(environment);
    EventFilter wanted =
        resultContext.operation().toFilter(FilterInput.of(environment.getArgument("filter")));
    return resultContext.counts(
        new EventCounts.Request(wanted, groupings, calendars, limits.intervals()));
  }

  /** Wires each {@code by...} field to its grouping. */
  @Override
  public void configure(RuntimeWiring.Builder wiring) {
    GROUPINGS.forEach(
        (field, attribute) ->
            wiring.type("AuditEventStats", type -> type.dataFetcher(field, groupsBy(attribute))));
  }

  private static DataFetcher<List<Group>> groupsBy(EventAttribute attribute) {
    return environment -> {
      EventCounts counts = requireNonNull(environment.getSource());
      return counts.by(attribute, maxGroups(environment.getArgument("first")));
    };
  }

  @SchemaMapping
  List<IntervalCount> overTime(
      EventCounts counts, @Argument Interval interval, @Argument @Nullable String timeZone) {
    return counts.over(calendar(interval, timeZone));
  }

  private static int maxGroups(@Nullable Integer first) {
    if (first != null && first < 0) {
      throw AuditException.badInput("`first` must be 0 or more, not " + first + ".");
    }
    return requireNonNullElse(first, Integer.MAX_VALUE);
  }

  private static CalendarIntervals calendar(Interval interval, @Nullable String timeZone) {
    String zone = requireNonNullElse(timeZone, "UTC");
    try {
      return new CalendarIntervals(interval, ZoneId.of(zone));
    } catch (DateTimeException unknown) {
      throw AuditException.badInput(
          "`timeZone` "
              + SafeText.quote(zone)
              + " is not known. Use an IANA name, such as \"Europe/London\".");
    }
  }
}
