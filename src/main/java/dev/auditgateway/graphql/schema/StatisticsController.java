package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.execution.ResultContext;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.Group;
import dev.auditgateway.query.count.Grouping;
import dev.auditgateway.query.count.Groups;
import dev.auditgateway.query.count.Statistics;
import dev.auditgateway.query.count.Statistics.IntervalCount;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.idl.RuntimeWiring;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.execution.RuntimeWiringConfigurer;
import org.springframework.stereotype.Controller;

/** Answers the queries for exact counts, of the whole log or of one entity's events. */
@Controller
class StatisticsController implements RuntimeWiringConfigurer {

  /** The attributes by which entities have statistics. A user's are of what the user did. */
  private static final List<EventAttribute> SUBJECTS =
      List.of(
          EventAttribute.ACTOR,
          EventAttribute.DATASET,
          EventAttribute.PROJECT,
          EventAttribute.SOURCE,
          EventAttribute.STREAM);

  private final QueryLimits limits;

  /** The source of the type {@code AuditEventStats}. */
  record Stats(Statistics answers, StatisticsSelection selection) {}

  StatisticsController(QueryLimits limits) {
    this.limits = limits;
  }

  @QueryMapping
  CompletableFuture<Stats> auditEventStats(DataFetchingEnvironment environment) {
    return load(null, environment);
  }

  private CompletableFuture<Stats> load(
      CountRequest.@Nullable Subject subject, DataFetchingEnvironment environment) {
    ResultContext resultContext = ResultContext.of(environment);
    StatisticsSelection selection =
        resultContext.readOnce(
            environment, StatisticsSelection.class, field -> StatisticsSelection.of(field, limits));
    resultContext.size().addStatistics();
    return resultContext
        .statistics(subject == null ? selection.request() : selection.request().about(subject))
        .thenApply(answers -> new Stats(answers, selection));
  }

  @Override
  public void configure(RuntimeWiring.Builder wiring) {
    wireEntities(wiring);
    wireStats(wiring);
    wireGroups(wiring);
    wireTopLists(wiring);
  }

  private void wireEntities(RuntimeWiring.Builder wiring) {
    for (EventAttribute attribute : SUBJECTS) {
      new TypeWiring<>(
              wiring, SchemaNames.plainType(requireNonNull(attribute.kind())), Entity.class)
          .computed(
              "auditEventStats",
              (entity, field) -> load(new CountRequest.Subject(attribute, entity.id()), field));
    }
  }

  private static void wireStats(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventStats", Stats.class)
        .value("count", stats -> stats.answers().count())
        .value("firstAt", stats -> stats.answers().firstAt())
        .value("lastAt", stats -> stats.answers().lastAt())
        .computed("groups", StatisticsController::groups)
        .computed("distinct", (stats, field) -> groups(stats, field).totalCount())
        .computed("overTime", StatisticsController::overTime);
    new TypeWiring<>(wiring, "AuditIntervalCount", IntervalCount.class)
        .value("start", IntervalCount::start)
        .value("end", IntervalCount::end)
        .value("count", IntervalCount::count);
  }

  private static void wireGroups(RuntimeWiring.Builder wiring) {
    new TypeWiring<>(wiring, "AuditEventGroups", Groups.class)
        .value("nodes", Groups::nodes)
        .value("totalCount", Groups::totalCount);
    TypeWiring<Group> fields =
        new TypeWiring<>(wiring, "AuditEventGroup", Group.class)
            .value("type", StatisticsController::typeOf)
            .value("start", Group::start)
            .value("end", Group::end)
            .value("count", Group::count)
            .value("firstAt", Group::firstAt)
            .value("lastAt", Group::lastAt)
            .computed("distinct", StatisticsController::distinctIn);
    for (EventAttribute dimension : Grouping.DIMENSIONS) {
      if (dimension != EventAttribute.EVENT_TYPE) {
        wireKey(fields, dimension.name().toLowerCase(Locale.ROOT), dimension);
      }
    }
  }

  private static void wireTopLists(RuntimeWiring.Builder wiring) {
    for (TopList list : TopList.ALL) {
      new TypeWiring<>(wiring, "AuditEventStats", Stats.class)
          .computed(list.field(), (stats, field) -> groups(stats, field).nodes());
      TypeWiring<Group> fields =
          new TypeWiring<>(wiring, list.rowType(), Group.class).value("count", Group::count);
      wireKey(fields, list.keyField(), list.attribute());
    }
    new TypeWiring<>(wiring, "AuditEventTypeCount", Group.class)
        .value("type", StatisticsController::typeOf);
  }

  private static void wireKey(TypeWiring<Group> fields, String field, EventAttribute attribute) {
    EntityKind kind = attribute.kind();
    if (kind == null) {
      fields.value(field, group -> group.key(attribute));
    } else {
      fields.link(field, kind, group -> group.key(attribute));
    }
  }

  private static Groups groups(Stats stats, DataFetchingEnvironment field) {
    return stats.answers().groups(stats.selection().queryFor(field));
  }

  private static List<IntervalCount> overTime(Stats stats, DataFetchingEnvironment field) {
    boolean isWholeRange = Boolean.TRUE.equals(field.getArgument("wholeRange"));
    return stats
        .answers()
        .overTime(
            stats.selection().queryFor(field),
            isWholeRange ? stats.selection().bounds().toRange() : null);
  }

  private static int distinctIn(Group group, DataFetchingEnvironment field) {
    return group.distinct(EventAttribute.valueOf(requireNonNull(field.getArgument("of"))));
  }

  private static @Nullable EventType typeOf(Group group) {
    String name = group.key(EventAttribute.EVENT_TYPE);
    return name == null ? null : EventCatalogue.describe(name);
  }
}
