package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import graphql.execution.ExecutionContext;
import graphql.execution.FieldCollector;
import graphql.execution.FieldCollectorParameters;
import graphql.execution.MergedField;
import graphql.introspection.Introspection;
import graphql.schema.DataFetcher;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLScalarType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.SerializableString;
import tools.jackson.core.io.SerializedString;

/**
 * A selection in which every field, at any depth, is a {@link DirectFieldFetcher}. Completing it
 * needs none of the paths, futures and environments that graphql-java creates for each field.
 */
final class DirectSelection {

  private final ExecutionContext context;
  private final ResultContext resultContext;
  private final SerializableString[] keys;
  private final Member[] members;

  /**
   * The entities that have been completed. A page names the same few over and over, so their
   * objects are reused.
   */
  private final IdentityHashMap<Object, SharedObject> entities = new IdentityHashMap<>();

  private int knownRowCount;

  private record Member(
      String key,
      DirectFieldFetcher field,
      GraphQLType type,
      @Nullable DirectSelection subSelection) {}

  /** An entity's object, and how many values it has at all depths. */
  private record SharedObject(DirectObject object, int values) {}

  private DirectSelection(
      ExecutionContext context, ResultContext resultContext, List<Member> members) {
    this.context = context;
    this.resultContext = resultContext;
    this.members = members.toArray(new Member[0]);
    this.keys = new SerializableString[members.size()];
    Arrays.setAll(keys, i -> new SerializedString(this.members[i].key));
  }

  /**
   * Returns the field's selection on the type, or empty if any selected field cannot be completed
   * directly.
   */
  static Optional<DirectSelection> of(
      ExecutionContext context,
      ResultContext resultContext,
      GraphQLObjectType type,
      MergedField parent) {
    GraphQLSchema schema = context.getGraphQLSchema();
    List<Member> members = new ArrayList<>();
    for (MergedField field :
        new FieldCollector().collectFields(collecting(context, type), parent).getSubFieldsList()) {
      GraphQLFieldDefinition definition = Introspection.getFieldDef(schema, type, field.getName());
      DataFetcher<?> fetcher =
          field.getName().equals("__typename")
              ? new DirectFieldFetcher(Object.class, (source, unused) -> type.getName())
              : schema.getCodeRegistry().getDataFetcher(type, definition);
      if (!(fetcher instanceof DirectFieldFetcher direct)) {
        return Optional.empty();
      }
      DirectSelection subSelection = null;
      GraphQLType result = GraphQLTypeUtil.unwrapAll(definition.getType());
      if (result instanceof GraphQLObjectType object) {
        subSelection = of(context, resultContext, object, field).orElse(null);
      }
      if (subSelection == null && !GraphQLTypeUtil.isLeaf(result)) {
        return Optional.empty();
      }
      members.add(new Member(field.getResultKey(), direct, definition.getType(), subSelection));
    }
    return Optional.of(new DirectSelection(context, resultContext, members));
  }

  /** What graphql-java needs in order to list the fields that a selection runs on the type. */
  static FieldCollectorParameters collecting(ExecutionContext context, GraphQLObjectType type) {
    return FieldCollectorParameters.newParameters()
        .schema(context.getGraphQLSchema())
        .objectType(type)
        .fragments(context.getFragmentsByName())
        .variables(context.getCoercedVariables().toMap())
        .graphQLContext(context.getGraphQLContext())
        .build();
  }

  boolean needsRowOf(Entity.Reference reference) {
    return Arrays.stream(members).anyMatch(member -> member.field.needsRowOf(reference));
  }

  /** Builds the source's object. It throws wherever graphql-java would report a field error. */
  DirectObject complete(Object source) {
    if (context.getExecutionInput().isCancelled()) {
      throw new CancellationException();
    }
    return source instanceof Entity ? completeEntity(source) : completeFields(source);
  }

  private DirectObject completeEntity(Object entity) {
    // A later page may have described an entity that a cached object links to.
    if (knownRowCount != resultContext.entities().rowCount()) {
      knownRowCount = resultContext.entities().rowCount();
      entities.clear();
    }
    ResultSizeLimiter size = resultContext.size();
    SharedObject shared = entities.get(entity);
    if (shared != null) {
      size.addSharedValues(shared.values);
      return shared.object;
    }
    int valuesBefore = size.values();
    DirectObject object = completeFields(entity);
    entities.put(entity, new SharedObject(object, size.values() - valuesBefore));
    return object;
  }

  private DirectObject completeFields(Object source) {
    resultContext.size().addValues(members.length);
    @Nullable Object[] values = new Object[members.length];
    for (int i = 0; i < values.length; i++) {
      Member member = members[i];
      values[i] =
          completeValue(member.field.read(source, resultContext), member.type, member.subSelection);
    }
    return new DirectObject(keys, values);
  }

  private @Nullable Object completeValue(
      @Nullable Object value, GraphQLType declared, @Nullable DirectSelection subSelection) {
    GraphQLType type =
        declared instanceof GraphQLNonNull nonNull ? nonNull.getWrappedType() : declared;
    if (value == null) {
      return declared instanceof GraphQLNonNull ? requireNonNull(value) : null;
    }
    if (type instanceof GraphQLList list) {
      List<?> items = (List<?>) value;
      @Nullable Object[] completed = new Object[items.size()];
      for (int i = 0; i < completed.length; i++) {
        completed[i] = completeValue(items.get(i), list.getWrappedType(), subSelection);
      }
      return completed;
    }
    if (type instanceof GraphQLEnumType constants) {
      return constants.serialize(value, context.getGraphQLContext(), context.getLocale());
    }
    return subSelection != null
        ? subSelection.complete(value)
        : requireNonNull(
            ((GraphQLScalarType) type)
                .getCoercing()
                .serialize(value, context.getGraphQLContext(), context.getLocale()));
  }
}
