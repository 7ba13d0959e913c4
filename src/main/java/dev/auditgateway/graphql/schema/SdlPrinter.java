package dev.auditgateway.graphql.schema;

import com.apollographql.federation.graphqljava.printer.ServiceSDLPrinter;
import graphql.schema.GraphQLNamedSchemaElement;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLSchemaElement;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaPrinter;
import graphql.schema.idl.TypeDefinitionRegistry;
import java.io.IOException;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** Prints the schema that the gateway would serve, and needs nothing that reads the log. */
public final class SdlPrinter {
  private static final Set<String> STANDARD_DIRECTIVES = Set.of("deprecated", "specifiedBy");

  private final GraphQLSchema schema;

  SdlPrinter(SubgraphFactory factory, FieldWiring fields) throws IOException {
    TypeDefinitionRegistry types = new TypeDefinitionRegistry();
    Stream.of(new PathMatchingResourcePatternResolver().getResources("graphql/*.graphqls"))
        .map(SubgraphFactory::parse)
        .forEach(types::merge);
    RuntimeWiring.Builder wiring = RuntimeWiring.newRuntimeWiring();
    fields.configure(wiring);
    this.schema = factory.create(types, wiring.build());
  }

  /** The SDL that {@code _service} gives, for composing a supergraph. */
  public String forSupergraph() {
    return ServiceSDLPrinter.generateServiceSDLV2(schema);
  }

  /** The SDL without federation's additions, for a client's compiler. */
  public String forClients() {
    return new SchemaPrinter(
            SchemaPrinter.Options.defaultOptions()
                .includeDirectiveDefinitions(false)
                .includeDirectives(STANDARD_DIRECTIVES::contains)
                .includeSchemaElement(element -> !isFederations(element)))
        .print(schema);
  }

  /** Federation's types and fields have names such as {@code _service} and {@code link__Import}. */
  private static boolean isFederations(GraphQLSchemaElement element) {
    return element instanceof GraphQLNamedSchemaElement named
        && (named.getName().startsWith("_") || named.getName().contains("__"));
  }
}
