package dev.auditgateway.graphql.schema;

import static graphql.util.TreeTransformerUtil.changeNode;
import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.naming.SchemaNames;
import graphql.language.AstTransformer;
import graphql.language.EnumTypeDefinition;
import graphql.language.FieldDefinition;
import graphql.language.InputObjectTypeDefinition;
import graphql.language.Node;
import graphql.language.NodeVisitorStub;
import graphql.language.ObjectTypeDefinition;
import graphql.language.TypeDefinition;
import graphql.language.TypeName;
import graphql.language.UnionTypeDefinition;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.TypeDefinitionRegistry;
import graphql.util.TraversalControl;
import graphql.util.TraverserContext;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Replaces the plain names in the schema's types and wiring with the {@link SchemaNames} that
 * clients see. Controllers and the schema's files therefore know nothing of a namespace.
 */
@SuppressWarnings("rawtypes") // graphql-java's visitor and registry use raw types.
final class SchemaRenamer extends NodeVisitorStub {
  private static final Set<String> ROOT_TYPES = Set.of("Query", "Subscription");

  private final SchemaNames names;

  /** The types to rename. Scalars and the root types keep their names. */
  private final Set<String> ownTypes;

  private final Set<String> rootFields = new HashSet<>();

  private SchemaRenamer(SchemaNames names, TypeDefinitionRegistry types) {
    this.names = names;
    this.ownTypes = new HashSet<>(types.types().keySet());
    ownTypes.removeAll(ROOT_TYPES);
  }

  /** Changes the registry and the wiring in place. */
  static void rename(TypeDefinitionRegistry types, RuntimeWiring wiring, SchemaNames names) {
    if (!names.arePlain()) {
      SchemaRenamer renamer = new SchemaRenamer(names, types);
      renamer.renameIn(types);
      renamer.renameIn(wiring);
    }
  }

  private void renameIn(TypeDefinitionRegistry types) {
    // All are removed first, because a new name may be the plain name of another type.
    List<TypeDefinition> plain = List.copyOf(types.types().values());
    plain.forEach(types::remove);
    plain.forEach(type -> types.add((TypeDefinition) new AstTransformer().transform(type, this)));
  }

  private void renameIn(RuntimeWiring wiring) {
    for (String root : ROOT_TYPES) {
      renameKeys(
          wiring.getDataFetchers().getOrDefault(root, new HashMap<>()),
          field -> rootFields.contains(field) ? names.rootField(field) : field);
    }
    renameKeys(wiring.getDataFetchers(), this::typeName);
    renameKeys(wiring.getTypeResolvers(), this::typeName);
  }

  private static <V> void renameKeys(Map<String, V> map, UnaryOperator<String> rename) {
    Map<String, V> plain = Map.copyOf(map);
    map.clear();
    plain.forEach((key, value) -> map.put(rename.apply(key), value));
  }

  private String typeName(String plain) {
    return ownTypes.contains(plain) ? names.type(plain) : plain;
  }

  @Override
  public TraversalControl visitObjectTypeDefinition(
      ObjectTypeDefinition type, TraverserContext<Node> context) {
    return changeNode(context, type.transform(copy -> copy.name(typeName(type.getName()))));
  }

  @Override
  public TraversalControl visitInputObjectTypeDefinition(
      InputObjectTypeDefinition type, TraverserContext<Node> context) {
    return changeNode(context, type.transform(copy -> copy.name(typeName(type.getName()))));
  }

  @Override
  public TraversalControl visitEnumTypeDefinition(
      EnumTypeDefinition type, TraverserContext<Node> context) {
    return changeNode(context, type.transform(copy -> copy.name(typeName(type.getName()))));
  }

  @Override
  public TraversalControl visitUnionTypeDefinition(
      UnionTypeDefinition type, TraverserContext<Node> context) {
    return changeNode(context, type.transform(copy -> copy.name(typeName(type.getName()))));
  }

  @Override
  public TraversalControl visitTypeName(TypeName type, TraverserContext<Node> context) {
    return changeNode(context, new TypeName(typeName(requireNonNull(type.getName()))));
  }

  @Override
  public TraversalControl visitFieldDefinition(
      FieldDefinition field, TraverserContext<Node> context) {
    if (!(context.getParentNode() instanceof ObjectTypeDefinition parent)
        || !ROOT_TYPES.contains(parent.getName())) {
      return TraversalControl.CONTINUE;
    }
    rootFields.add(field.getName());
    return changeNode(
        context, field.transform(copy -> copy.name(names.rootField(field.getName()))));
  }
}
