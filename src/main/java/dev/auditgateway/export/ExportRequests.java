package dev.auditgateway.export;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.auditlog.AuditLog;
import dev.auditgateway.graphql.execution.FilterJsonParser;
import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.count.CalendarIntervals;
import dev.auditgateway.query.count.CalendarIntervals.Interval;
import dev.auditgateway.query.count.GroupOrder;
import dev.auditgateway.query.count.GroupQuery;
import dev.auditgateway.query.count.Grouping;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Turns an export's query string into what it asks for. Each method throws an {@link
 * AuditException} that names any bad parameter, and gives the filter to the call's warnings and to
 * its record.
 */
@Component
class ExportRequests {

  private final AuditLog auditLog;
  private final QueryLimits limits;
  private final GlobalIds ids;
  private final FilterJsonParser jsonFilters;

  /** Asks for all the groups of some events, with their times written in the zone. */
  record GroupsRequest(EventFilter filter, GroupQuery query, ZoneId zone) {}

  /** Asks for events. The filter is the page's as it was written, but with the platform's ids. */
  record EventsRequest(FilterInput filter, EventPageRequest page) {}

  record BundleRequest(EventsRequest events, ExportFormat format) {}

  ExportRequests(
      AuditLog auditLog, QueryLimits limits, GlobalIds ids, FilterJsonParser jsonFilters) {
    this.auditLog = auditLog;
    this.limits = limits;
    this.ids = ids;
    this.jsonFilters = jsonFilters;
  }

  EventsRequest forEvents(ExportCall call) {
    return eventsIn(new ExportParameters(call.query(), limits), call);
  }

  BundleRequest forBundle(ExportCall call, List<ExportFormat> formats) {
    ExportParameters parameters = new ExportParameters(call.query(), limits);
    List<String> names = formats.stream().map(ExportFormat::shortName).toList();
    String name = requireNonNullElse(parameters.choice("format", names), "xlsx");
    return new BundleRequest(eventsIn(parameters, call), formats.get(names.indexOf(name)));
  }

  private EventsRequest eventsIn(ExportParameters parameters, ExportCall call) {
    FilterInput filter = filterIn(parameters);
    String order = parameters.choice("order", List.of("OLDEST_FIRST", "NEWEST_FIRST"));
    Cursor after = Cursor.decodeIfGiven(parameters.single("after"), "after");
    parameters.refuseUnknown();
    return new EventsRequest(
        filter, EventPageRequest.all(toFilter(filter, call), "NEWEST_FIRST".equals(order), after));
  }

  /** A review takes no other condition, since that could hide a removal or a sign-in from it. */
  EventFilter forUsers(ExportCall call) {
    ExportParameters parameters = new ExportParameters(call.query(), limits);
    Map<String, @Nullable Object> fields = new HashMap<>();
    fields.put("timestamp", boundsIn(parameters));
    fields.put("indexedOnly", parameters.choice("indexedOnly", List.of(true, false)));
    parameters.refuseUnknown();
    return toFilter(FilterInput.of(fields), call);
  }

  GroupsRequest forGroups(ExportCall call) {
    ExportParameters parameters = new ExportParameters(call.query(), limits);
    FilterInput filter = filterIn(parameters);
    List<EventAttribute> by = parameters.choices("by", Grouping.DIMENSIONS);
    Interval interval = parameters.choice("interval", List.of(Interval.values()));
    ZoneId zone = parameters.zone("timeZone");
    GroupOrder order = parameters.choice("order", List.of(GroupOrder.values()));
    Integer minCount = parameters.integer("minCount");
    parameters.refuseUnknown();
    CalendarIntervals calendar = interval == null ? null : new CalendarIntervals(interval, zone);
    GroupQuery groups =
        new GroupQuery(
            Grouping.of(by, calendar, /* hasTimes= */ true, Set.of()),
            requireNonNullElse(order, GroupOrder.MOST_EVENTS),
            requireNonNullElse(minCount, 1),
            GroupQuery.ALL);
    return new GroupsRequest(toFilter(filter, call), groups, zone);
  }

  private EventFilter toFilter(FilterInput filter, ExportCall call) {
    call.warnings().note(filter);
    call.trace().reads().addFilter(filter::toFields);
    return auditLog.requireAnswerable(filter.toFilter());
  }

  /** A condition may be a parameter of its own, or a field of the JSON in {@code filter}. */
  private FilterInput filterIn(ExportParameters parameters) {
    Map<String, @Nullable Object> own = new HashMap<>();
    own.put("timestamp", boundsIn(parameters));
    own.put("search", parameters.single("search"));
    FilterField.ALL.forEach(field -> own.put(field.name(), valuesOf(field, parameters)));
    own.put("indexedOnly", parameters.choice("indexedOnly", List.of(true, false)));
    String json = parameters.single("filter");
    Map<Object, @Nullable Object> fields =
        new HashMap<>(json == null ? Map.of() : jsonFilters.parse(json));
    fields.remove("indexedOnly", false); // That is only the schema's default.
    own.forEach(
        (name, value) -> {
          if (value != null && fields.put(name, value) != null) {
            throw AuditException.badInput(
                "`filter` has `%s`, which other parameters set too. Give it in one place."
                    .formatted(name));
          }
        });
    return ids.withPlatformIds(FilterInput.of(fields));
  }

  private static @Nullable Map<String, @Nullable Object> boundsIn(ExportParameters parameters) {
    OffsetDateTime minimum = parameters.dateTime("minimum");
    OffsetDateTime maximum = parameters.dateTime("maximum");
    if (minimum != null && maximum != null && minimum.isAfter(maximum)) {
      throw AuditException.badInput("`minimum` is later than `maximum`.");
    }
    Map<String, @Nullable Object> bounds = new HashMap<>();
    bounds.put("minimum", minimum);
    bounds.put("maximum", maximum);
    return minimum == null && maximum == null ? null : bounds;
  }

  /** The values of a condition, or null if the query string leaves the condition out. */
  private static @Nullable List<String> valuesOf(FilterField field, ExportParameters parameters) {
    List<String> values =
        field.isList()
            ? parameters.list(field.name())
            : Stream.ofNullable(parameters.single(field.name())).toList();
    if (values.isEmpty()) {
      return null;
    }
    if (field.attribute() == EventAttribute.ACTOR_EMAIL) {
      // A space in an email may be a plus sign that was not encoded, so both spellings match.
      return values.stream().flatMap(email -> Stream.of(email, email.replace(' ', '+'))).toList();
    }
    return field.choices().isEmpty()
        ? values
        : values.stream()
            .map(value -> ExportParameters.oneOf(field.name(), value, field.choices()))
            .toList();
  }
}
