package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import graphql.execution.ExecutionContext;
import graphql.execution.FieldCollector;
import graphql.execution.FieldCollectorParameters;
import graphql.execution.MergedField;
import graphql.introspection.Introspection;
import graphql.schema.DataFetcher;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLScalarType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.springframework.util.CollectionUtils;

/**
 * A selection in which every field, however deep, is a {@link DirectFieldFetcher}. Completing it
 * takes none of the paths, futures and environments that graphql-java makes for each field of each
 * object.
 */
record DirectSelection(ExecutionContext context, List<Member> members) {

  private record Member(
      String key, DirectFieldFetcher field, GraphQLType type, @Nullable DirectSelection below) {}

  /**
   * The selection that a field makes of an object, unless any of it cannot be completed directly.
   */
  static Optional<DirectSelection> of(
      ExecutionContext context, GraphQLObjectType type, MergedField parent) {
    GraphQLSchema schema = context.getGraphQLSchema();
    FieldCollectorParameters collecting =
        FieldCollectorParameters.newParameters()
            .schema(schema)
            .objectType(type)
            .fragments(context.getFragmentsByName())
            .variables(context.getCoercedVariables().toMap())
            .graphQLContext(context.getGraphQLContext())
            .build();
    List<Member> members = new ArrayList<>();
    for (MergedField field :
        new FieldCollector().collectFields(collecting, parent).getSubFieldsList()) {
      GraphQLFieldDefinition definition = Introspection.getFieldDef(schema, type, field.getName());
      DataFetcher<?> fetcher =
          field.getName().equals("__typename")
              ? new DirectFieldFetcher(Object.class, (source, resultContext) -> type.getName())
              : schema.getCodeRegistry().getDataFetcher(type, definition);
      if (!(fetcher instanceof DirectFieldFetcher direct)) {
        return Optional.empty();
      }
      DirectSelection below = null;
      GraphQLType result = GraphQLTypeUtil.unwrapAll(definition.getType());
      if (result instanceof GraphQLObjectType object) {
        below = of(context, object, field).orElse(null);
      }
      if (below == null && !(result instanceof GraphQLScalarType)) {
        return Optional.empty();
      }
      members.add(new Member(field.getResultKey(), direct, definition.getType(), below));
    }
    return Optional.of(new DirectSelection(context, members));
  }

  /** Throws on anything that would be a field error. */
  Map<String, @Nullable Object> complete(Object source, ResultContext resultContext) {
    resultContext.size().addValues(members.size());
    if (context.getExecutionInput().isCancelled()) {
      throw new CancellationException();
    }
    Map<String, @Nullable Object> result = CollectionUtils.newLinkedHashMap(members.size());
    for (Member member : members) {
      result.put(
          member.key,
          complete(
              member.field.read(source, resultContext), member.type, member.below, resultContext));
    }
    return result;
  }

  private @Nullable Object complete(
      @Nullable Object value,
      GraphQLType type,
      @Nullable DirectSelection below,
      ResultContext resultContext) {
    if (type instanceof GraphQLNonNull nonNull) {
      return requireNonNull(complete(value, nonNull.getWrappedType(), below, resultContext));
    }
    if (value == null) {
      return null;
    }
    if (type instanceof GraphQLList list) {
      List<@Nullable Object> items = new ArrayList<>((List<?>) value);
      items.replaceAll(item -> complete(item, list.getWrappedType(), below, resultContext));
      return items;
    }
    return below != null
        ? below.complete(value, resultContext)
        : ((GraphQLScalarType) type)
            .getCoercing()
            .serialize(value, context.getGraphQLContext(), context.getLocale());
  }
}
