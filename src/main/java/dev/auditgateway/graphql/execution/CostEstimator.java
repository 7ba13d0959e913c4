package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import com.apollographql.federation.graphqljava._Entity;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import graphql.execution.ExecutionContext;
import graphql.language.Directive;
import graphql.language.DirectivesContainer;
import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.NullValue;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.relay.Relay.ResolvedGlobalId;
import graphql.scalars.ExtendedScalars;
import graphql.schema.GraphQLObjectType;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Calculates an operation's {@link QueryCost}, and checks the lists in its arguments. The cost of
 * each fragment is cached, so the work is linear in the document's length however often a fragment
 * is spread.
 */
final class CostEstimator {

  private static final String ANY_TYPE = "";

  private final ExecutionContext context;
  private final QueryLimits limits;
  private final SchemaNames names;
  private final GlobalIds ids;
  private final Map<List<String>, QueryCost> fragmentCosts = new HashMap<>();

  CostEstimator(ExecutionContext context, QueryLimits limits, SchemaNames names, GlobalIds ids) {
    this.context = context;
    this.limits = limits;
    this.names = names;
    this.ids = ids;
  }

  QueryCost estimate() {
    return cost(context.getOperationDefinition().getSelectionSet(), ANY_TYPE);
  }

  /** Counts only the fragments that apply to the given type, or all for {@link #ANY_TYPE}. */
  private QueryCost cost(@Nullable SelectionSet selections, String type) {
    QueryCost total = QueryCost.NONE;
    if (selections == null) {
      return total;
    }
    for (Selection<?> selection : selections.getSelections()) {
      if (selection instanceof Field field && isIncluded(field)) {
        total = total.plus(cost(field));
      } else if (selection instanceof InlineFragment inline
          && isIncluded(inline)
          && applies(inline.getTypeCondition(), type)) {
        total = total.plus(cost(inline.getSelectionSet(), type));
      } else if (selection instanceof FragmentSpread spread && isIncluded(spread)) {
        total = total.plus(cost(context.getFragment(spread.getName()), type));
      }
    }
    return total;
  }

  private QueryCost cost(FragmentDefinition fragment, String type) {
    List<String> key = List.of(fragment.getName(), type);
    QueryCost cost = fragmentCosts.get(key);
    if (cost == null) {
      cost =
          applies(fragment.getTypeCondition(), type)
              ? cost(fragment.getSelectionSet(), type)
              : QueryCost.NONE;
      fragmentCosts.put(key, cost);
    }
    return cost;
  }

  private QueryCost cost(Field field) {
    if (field.getName().equals(_Entity.fieldName)) {
      return entitiesCost(field);
    }
    if (field.getName().equals("nodes") && !field.getArguments().isEmpty()) {
      return nodesCost(field);
    }
    if (argument(field.getArguments(), "filter") instanceof Map<?, ?> filter) {
      limits.checkFilter(filter);
    }
    QueryCost subSelection = cost(field.getSelectionSet(), ANY_TYPE);
    return switch (names.plainField(field.getName())) {
      case "auditEvents" ->
          PageSize.selectsOnlyTheCount(field)
              ? subSelection.underField(0)
              : subSelection
                  .times(pageSize(field, PageSize.DEFAULT))
                  .underField(pageSize(field, PageSize.DEFAULT));
      case "auditEntities" ->
          subSelection.times(pageSize(field, PageSize.DEFAULT_ENTITIES)).underField(0);
      case "auditEvent", "auditEventAdded" -> subSelection.underField(1);
      default -> subSelection.times(groups(field)).underField(0);
    };
  }

  /**
   * A page size that is out of bounds costs nothing, since the field fails before it reads any
   * event.
   */
  private int pageSize(Field field, int byDefault) {
    Object size = argument(field.getArguments(), "first");
    size = size != null ? size : argument(field.getArguments(), "last");
    int asked = size instanceof Number number ? number.intValue() : byDefault;
    return asked < 0 || asked > PageSize.LARGEST ? 0 : asked;
  }

  /**
   * Returns how many groups a statistic may have. Clients pass a huge {@code first} to mean "all",
   * so the estimate is capped, and {@link ResultSizeLimiter} checks the real number.
   */
  private int groups(Field field) {
    return argument(field.getArguments(), "first") instanceof Number first
        ? Math.max(0, Math.min(first.intValue(), PageSize.LARGEST))
        : 1;
  }

  private QueryCost entitiesCost(Field field) {
    List<?> representations = listArgument(field, _Entity.argumentName);
    QueryLimits.check(
        representations.size(), limits.representations(), "representations", "representations");
    return mixedListCost(
        field,
        representations.stream()
            .flatMap(
                representation ->
                    representation instanceof Map<?, ?> key
                            && key.get("__typename") instanceof String type
                        ? Stream.of(type)
                        : Stream.empty()));
  }

  private QueryCost nodesCost(Field field) {
    List<?> globalIds = listArgument(field, "ids");
    if (globalIds.size() > PageSize.LARGEST) {
      throw AuditException.limitExceeded(
          "`nodes` takes up to %d ids, not %d.".formatted(PageSize.LARGEST, globalIds.size()));
    }
    return mixedListCost(
        field,
        globalIds.stream()
            .flatMap(id -> ids.parse(String.valueOf(id)).stream())
            .map(ResolvedGlobalId::getType));
  }

  /** The cost of a field that returns one object of each of these types. */
  private QueryCost mixedListCost(Field field, Stream<String> types) {
    Map<String, Integer> counts = new HashMap<>();
    types
        .filter(type -> context.getGraphQLSchema().getType(type) instanceof GraphQLObjectType)
        .forEach(type -> counts.merge(type, 1, Integer::sum));
    QueryCost text = cost(field.getSelectionSet(), ANY_TYPE).times(0);
    QueryCost result = QueryCost.NONE;
    for (Map.Entry<String, Integer> count : counts.entrySet()) {
      result = result.plus(cost(field.getSelectionSet(), count.getKey()).times(count.getValue()));
    }
    return new QueryCost(text.depth(), text.fields(), result.events(), result.values())
        .underField(counts.getOrDefault(names.eventType(), 0));
  }

  /** A fragment on a union or an interface is assumed to apply. */
  private boolean applies(@Nullable TypeName condition, String type) {
    return condition == null
        || type.equals(ANY_TYPE)
        || type.equals(condition.getName())
        || !(context.getGraphQLSchema().getType(requireNonNull(condition.getName()))
            instanceof GraphQLObjectType);
  }

  /** GraphQL lets a single value stand for a list of one. */
  private List<?> listArgument(Field field, String name) {
    Object argument = argument(field.getArguments(), name);
    return argument instanceof List<?> list ? list : Collections.singletonList(argument);
  }

  private boolean isIncluded(DirectivesContainer<?> selection) {
    for (Directive directive : selection.getDirectives()) {
      Object condition = argument(directive.getArguments(), "if");
      if ((directive.getName().equals("skip") && Objects.equals(condition, true))
          || (directive.getName().equals("include") && Objects.equals(condition, false))) {
        return false;
      }
    }
    return true;
  }

  private @Nullable Object argument(List<graphql.language.Argument> arguments, String name) {
    for (graphql.language.Argument argument : arguments) {
      if (argument.getName().equals(name)) {
        return valueOf(argument.getValue());
      }
    }
    return null;
  }

  /** The JSON scalar turns any literal into its plain value, with variables filled in. */
  private @Nullable Object valueOf(Value<?> literal) {
    return literal instanceof NullValue
        ? null
        : ExtendedScalars.Json.getCoercing()
            .parseLiteral(
                literal,
                context.getCoercedVariables(),
                context.getGraphQLContext(),
                context.getLocale());
  }
}
