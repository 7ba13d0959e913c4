package dev.auditgateway.graphql.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.apollographql.federation.graphqljava.Federation;
import dev.auditgateway.graphql.execution.DeferDirective;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.graphql.naming.SchemaProperties;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import graphql.TypeResolutionEnvironment;
import graphql.scalars.ExtendedScalars;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaParser;
import graphql.schema.idl.TypeDefinitionRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.graphql.autoconfigure.GraphQlSourceBuilderCustomizer;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.graphql.execution.GraphQlSource;
import org.springframework.stereotype.Component;

/**
 * Builds the schema that is served, from the schema's files and their wiring. It applies the
 * namespace, adds Relay's {@code Node} if that is wanted, and makes the result a subgraph.
 */
@Component
class SubgraphFactory implements GraphQlSourceBuilderCustomizer {
  private final SchemaNames names;
  private final SchemaProperties properties;
  private final GlobalIds ids;
  private final FederationVersion version;

  SubgraphFactory(
      SchemaNames names, SchemaProperties properties, GlobalIds ids, FederationVersion version) {
    this.names = names;
    this.properties = properties;
    this.ids = ids;
    this.version = version;
  }

  @Override
  public void customize(GraphQlSource.SchemaResourceBuilder source) {
    source.schemaFactory(this::create);
  }

  GraphQLSchema create(TypeDefinitionRegistry types, RuntimeWiring wiring) {
    wiring.getTypeResolvers().put("AuditEntity", this::typeOf);
    SchemaRenamer.rename(types, wiring, names);
    // Relay looks for Node and node by those names, so they are added after the renaming.
    if (properties.globalIds()) {
      addNode(types, wiring);
    }
    return DeferDirective.hideIn(
        Federation.transform(types.merge(version.link()), wiring)
            .coercingForAny(ExtendedScalars.Json.getCoercing())
            .fetchEntities(new EntitiesFetcher(names, ids))
            .resolveEntityType(this::typeOf)
            .build());
  }

  private void addNode(TypeDefinitionRegistry types, RuntimeWiring wiring) {
    types.merge(parse(new ClassPathResource("graphql/relay/node.graphql")));
    if (properties.nodeField()) {
      types.merge(parse(new ClassPathResource("graphql/relay/node-fields.graphql")));
    }
    Stream.concat(Stream.of(names.eventType()), Stream.of(EntityKind.values()).map(names::type))
        .map(type -> new SchemaParser().parse("extend type " + type + " implements Node"))
        .forEach(types::merge);
    wiring.getTypeResolvers().put("Node", this::typeOf);
  }

  static TypeDefinitionRegistry parse(Resource file) {
    try {
      return new SchemaParser().parse(file.getContentAsString(UTF_8));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** The type of an entity or an event, where the field's type is a union or an interface. */
  private @Nullable GraphQLObjectType typeOf(TypeResolutionEnvironment value) {
    return value
        .getSchema()
        .getObjectType(
            value.getObject() instanceof Entity entity
                ? names.type(entity.kind())
                : names.eventType());
  }
}
