package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.settings.SettingsCheck;
import graphql.TypeResolutionEnvironment;
import graphql.language.AstTransformer;
import graphql.language.Node;
import graphql.language.NodeVisitorStub;
import graphql.language.ObjectTypeDefinition;
import graphql.language.TypeName;
import graphql.language.UnionTypeDefinition;
import graphql.schema.GraphQLObjectType;
import graphql.schema.idl.TypeDefinitionRegistry;
import graphql.util.TraversalControl;
import graphql.util.TraverserContext;
import graphql.util.TreeTransformerUtil;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.StringUtils;

/**
 * The schema's type names for the six kinds of entity.
 *
 * @param typePrefix goes before each name, for supergraphs where {@code User} means something else
 */
@ConfigurationProperties("audit.federation")
public record EntityTypeNames(@DefaultValue("") String typePrefix) {

  static final String EVENT = "AuditEvent";

  public EntityTypeNames {
    new SettingsCheck()
        .require(
            typePrefix.matches("([A-Za-z]\\w*)?"),
            "audit.federation.type-prefix must start with a letter and hold only letters, digits and _.")
        .throwIfInvalid();
  }

  public String of(EntityKind kind) {
    return typePrefix + plain(kind);
  }

  /** The type of an entity or an event in a union. */
  @Nullable GraphQLObjectType typeOf(TypeResolutionEnvironment value) {
    return value
        .getSchema()
        .getObjectType(value.getObject() instanceof Entity entity ? of(entity.kind()) : EVENT);
  }

  Optional<EntityKind> kindNamed(String typeName) {
    return Arrays.stream(EntityKind.values()).filter(kind -> of(kind).equals(typeName)).findFirst();
  }

  /** Renames the kinds wherever an object type or a union defines or mentions them. */
  TypeDefinitionRegistry applyTo(TypeDefinitionRegistry types) {
    for (ObjectTypeDefinition type : types.getTypes(ObjectTypeDefinition.class)) {
      types.remove(type);
      types.add((ObjectTypeDefinition) new AstTransformer().transform(type, new Renaming()));
    }
    for (UnionTypeDefinition union : types.getTypes(UnionTypeDefinition.class)) {
      types.remove(union);
      types.add((UnionTypeDefinition) new AstTransformer().transform(union, new Renaming()));
    }
    return types;
  }

  private static String plain(EntityKind kind) {
    return StringUtils.capitalize(kind.name().toLowerCase(Locale.ROOT));
  }

  private String rename(String name) {
    return Arrays.stream(EntityKind.values()).anyMatch(kind -> plain(kind).equals(name))
        ? typePrefix + name
        : name;
  }

  @SuppressWarnings("rawtypes") // graphql-java's visitor takes a raw Node.
  private final class Renaming extends NodeVisitorStub {

    @Override
    public TraversalControl visitObjectTypeDefinition(
        ObjectTypeDefinition type, TraverserContext<Node> context) {
      return TreeTransformerUtil.changeNode(
          context, type.transform(copy -> copy.name(rename(type.getName()))));
    }

    @Override
    public TraversalControl visitTypeName(TypeName type, TraverserContext<Node> context) {
      return TreeTransformerUtil.changeNode(
          context, new TypeName(rename(requireNonNull(type.getName()))));
    }
  }
}
