package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.count.CalendarIntervals;
import dev.auditgateway.query.count.CalendarIntervals.Interval;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.EventCounts.Group;
import dev.auditgateway.query.count.EventCounts.IntervalCount;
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

/**
 * Answers the queries for exact counts. The selection is inspected first, so that one pass feeds
 * every field.
 */
@Controller
@SchemaMapping(typeName = "AuditEventStats")
class StatisticsController implements RuntimeWiringConfigurer {

  /** The {@code by...} fields. A new one needs only a line here, and its types in the schema. */
  private static final List<Grouping> GROUPINGS =
      List.of(
          new Grouping(
              "byEventType", EventAttribute.EVENT_TYPE, "AuditEventTypeCount", "eventType"),
          new Grouping("byActor", EventAttribute.ACTOR, "AuditActorCount", "actor"),
          new Grouping("byDataset", EventAttribute.DATASET, "AuditDatasetCount", "dataset"),
          new Grouping("byProject", EventAttribute.PROJECT, "AuditProjectCount", "project"),
          new Grouping("bySource", EventAttribute.SOURCE, "AuditSourceCount", "source"),
          new Grouping("byUser", EventAttribute.USER, "AuditUserCount", "user"));

  /**
   * A field of {@code AuditEventStats} that lists the groups for one attribute.
   *
   * @param groupType the schema's type for one group
   * @param keyField the field of that type that holds the attribute's value
   */
  private record Grouping(
      String field, EventAttribute attribute, String groupType, String keyField) {}

  private final QueryLimits limits;

  StatisticsController(QueryLimits limits) {
    this.limits = limits;
  }

  @QueryMapping
  CompletableFuture<EventCounts> auditEventStats(DataFetchingEnvironment environment) {
    Map<EventAttribute, Integer> groupings = new EnumMap<>(EventAttribute.class);
    Set<CalendarIntervals> calendars = new HashSet<>();
    for (SelectedField field : environment.getSelectionSet().getImmediateFields()) {
      for (Grouping grouping : GROUPINGS) {
        if (grouping.field().equals(field.getName())) {
          int max = maxGroups((Integer) field.getArguments().get("first"));
          groupings.merge(grouping.attribute(), max, Math::max);
        }
      }
      if (field.getName().equals("overTime")) {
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

  /** Wires each {@code by...} field, and the key of its groups. */
  @Override
  public void configure(RuntimeWiring.Builder wiring) {
    for (Grouping grouping : GROUPINGS) {
      wiring.type(
          "AuditEventStats",
          type -> type.dataFetcher(grouping.field(), groupsBy(grouping.attribute())));
      TypeWiring<Group> group = new TypeWiring<>(wiring, grouping.groupType(), Group.class);
      EntityKind kind = grouping.attribute().kind();
      if (kind == null) {
        group.value(grouping.keyField(), Group::key);
      } else {
        group.link(grouping.keyField(), kind, Group::key);
      }
    }
    new TypeWiring<>(wiring, "AuditEventTypeCount", Group.class)
        .value("type", group -> EventCatalogue.describe(group.key()));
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
