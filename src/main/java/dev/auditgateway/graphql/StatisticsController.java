package dev.auditgateway.graphql;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Text;
import dev.auditgateway.trail.Attribute;
import dev.auditgateway.trail.Tally;
import dev.auditgateway.trail.Tally.Group;
import dev.auditgateway.trail.Tally.IntervalCount;
import dev.auditgateway.trail.Timeline;
import dev.auditgateway.trail.Timeline.Interval;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.SelectedField;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.data.method.annotation.SchemaMapping;
import org.springframework.stereotype.Controller;

/** Exact counts. What is selected is worked out first, so that one pass feeds every field. */
@Controller
@SchemaMapping(typeName = "AuditEventStats")
class StatisticsController {

  private static final Map<String, Attribute> GROUPINGS =
      Map.of(
          "byEventType", Attribute.EVENT_TYPE,
          "byActor", Attribute.ACTOR,
          "byDataset", Attribute.DATASET,
          "byProject", Attribute.PROJECT);

  private final QueryLimits limits;

  StatisticsController(QueryLimits limits) {
    this.limits = limits;
  }

  @QueryMapping
  CompletableFuture<Tally> auditEventStats(
      @Argument @Nullable FilterInput filter, DataFetchingEnvironment environment) {
    Set<Attribute> groupings = new HashSet<>();
    Set<Timeline> timelines = new HashSet<>();
    for (SelectedField field : environment.getSelectionSet().getImmediateFields()) {
      Attribute grouping = GROUPINGS.get(field.getName());
      if (grouping != null) {
        groupings.add(grouping);
      } else if (field.getName().equals("overTime")) {
        Map<String, Object> arguments = field.getArguments();
        Interval interval = Interval.valueOf(String.valueOf(arguments.get("interval")));
        timelines.add(timeline(interval, (String) arguments.get("timeZone")));
      }
    }
    return Scope.of(environment)
        .tally(new Tally.Request(FilterInput.toFilter(filter), groupings, timelines));
  }

  @SchemaMapping
  List<Group> byEventType(Tally tally) {
    return tally.by(Attribute.EVENT_TYPE);
  }

  @SchemaMapping
  List<Group> byActor(Tally tally) {
    return tally.by(Attribute.ACTOR);
  }

  @SchemaMapping
  List<Group> byDataset(Tally tally) {
    return tally.by(Attribute.DATASET);
  }

  @SchemaMapping
  List<Group> byProject(Tally tally) {
    return tally.by(Attribute.PROJECT);
  }

  @SchemaMapping
  List<IntervalCount> overTime(
      Tally tally, @Argument Interval interval, @Argument @Nullable String timeZone) {
    return tally.over(timeline(interval, timeZone), limits.intervals());
  }

  private static Timeline timeline(Interval interval, @Nullable String timeZone) {
    String zone = requireNonNullElse(timeZone, "UTC");
    try {
      return new Timeline(interval, ZoneId.of(zone));
    } catch (DateTimeException unknown) {
      throw AuditException.badInput(
          "`timeZone` "
              + Text.quote(zone)
              + " is not known. Use an IANA name, such as \"Europe/London\".");
    }
  }
}
