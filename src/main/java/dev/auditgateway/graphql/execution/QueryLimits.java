package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.FilterNesting;
import dev.auditgateway.settings.SettingsCheck;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How large an operation may be.
 *
 * @param fields the most fields in the query, with its fragments written out
 * @param events the most events in a query's result, or in one result of a subscription
 * @param values the most values in a result, counting each field of each object
 * @param connections the most {@code auditEvents} fields in a result
 * @param statistics the most {@code auditEventStats} fields in a result
 * @param filterValues the most values in one list of a filter
 * @param intervals the most intervals in one {@code overTime}
 */
@ConfigurationProperties("audit.limits")
public record QueryLimits(
    @DefaultValue("20") int depth,
    @DefaultValue("500") int fields,
    @DefaultValue("200") int fragments,
    @DefaultValue("50000") int events,
    @DefaultValue("1000000") int values,
    @DefaultValue("5000") int connections,
    @DefaultValue("20000") int statistics,
    @DefaultValue("10000") int representations,
    @DefaultValue("1000") int filterValues,
    @DefaultValue("10000") int intervals,
    @DefaultValue("250") int subscriptionsPerCaller,
    @DefaultValue("1000") int subscriptions) {

  /** All the nested filters together may have as many values as this many full lists. */
  private static final long NESTED_LISTS = 10;

  public QueryLimits {
    new SettingsCheck()
        .positive("audit.limits.depth", depth)
        .positive("audit.limits.fields", fields)
        .positive("audit.limits.fragments", fragments)
        .positive("audit.limits.events", events)
        .positive("audit.limits.values", values)
        .positive("audit.limits.connections", connections)
        .positive("audit.limits.statistics", statistics)
        .positive("audit.limits.representations", representations)
        .positive("audit.limits.filter-values", filterValues)
        .positive("audit.limits.intervals", intervals)
        .positive("audit.limits.subscriptions-per-caller", subscriptionsPerCaller)
        .positive("audit.limits.subscriptions", subscriptions)
        .throwIfInvalid();
  }

  /** Throws an error that names the setting, if the amount is over the limit. */
  static void check(double amount, int limit, String things, String setting) {
    if (amount > limit) {
      throw AuditException.limitExceeded(
          "The operation has more than %d %s (audit.limits.%s). Ask for less at once."
              .formatted(limit, things, setting));
    }
  }

  void check(QueryCost cost) {
    check(cost.depth(), depth, "levels of nesting", "depth");
    check(cost.fields(), fields, "fields", "fields");
    checkEvents(cost.events());
    checkValues(cost.values());
  }

  /** Checks the nesting and the lists of a filter that is a tree of maps, lists and values. */
  void checkFilter(Map<?, ?> filter) {
    List<Map<?, ?>> nested = FilterNesting.check(filter);
    checkListsOf(filter);
    long nestedValues = nested.stream().mapToLong(this::checkListsOf).sum();
    if (nestedValues > NESTED_LISTS * filterValues) {
      throw AuditException.limitExceeded(
          "The filters in `anyOf` and `noneOf` have more than %d values in all (%d times audit.limits.filter-values)."
              .formatted(NESTED_LISTS * filterValues, NESTED_LISTS));
    }
  }

  /** Returns how many values the filter's own lists have. */
  private long checkListsOf(Map<?, ?> filter) {
    long total = 0;
    for (Object condition : filter.values()) {
      int size = condition instanceof List<?> list ? list.size() : 0;
      checkFilterValues(size);
      total += size;
    }
    return total;
  }

  public void checkFilterValues(int amount) {
    check(amount, filterValues, "values in a list of a filter", "filter-values");
  }

  void checkEvents(double amount) {
    check(amount, events, "events", "events");
  }

  void checkValues(double amount) {
    check(amount, values, "values in its result", "values");
  }
}
