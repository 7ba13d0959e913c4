package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.AuditException;
import graphql.language.Directive;
import graphql.language.Node;
import graphql.schema.FieldCoordinates;
import graphql.schema.GraphQLCodeRegistry;
import graphql.schema.GraphQLDirective;
import graphql.schema.GraphQLSchema;
import graphql.schema.StaticDataFetcher;
import java.util.List;

/**
 * Disables {@code @defer}. graphql-java adds it to every schema, with no way to opt out, and
 * clients that saw it would expect results in parts.
 */
public final class DeferDirective {

  private static final String NAME = "defer";
  private static final FieldCoordinates DIRECTIVES =
      FieldCoordinates.coordinates("__Schema", "directives");

  private DeferDirective() {}

  /** Hides the directive from introspection. */
  public static GraphQLSchema hideIn(GraphQLSchema schema) {
    List<GraphQLDirective> others =
        schema.getDirectives().stream()
            .filter(directive -> !directive.getName().equals(NAME))
            .toList();
    GraphQLCodeRegistry code =
        schema
            .getCodeRegistry()
            .transform(fetchers -> fetchers.dataFetcher(DIRECTIVES, new StaticDataFetcher(others)));
    return schema.transformWithoutTypes(copy -> copy.codeRegistry(code));
  }

  /** Throws if the document uses the directive. */
  static void refuseIn(Node<?> node) {
    if (node instanceof Directive directive && directive.getName().equals(NAME)) {
      throw AuditException.badInput(
          "Unknown directive `@defer`. Ask for the slow fields in a query of their own.");
    }
    for (Node<?> child : node.getChildren()) {
      refuseIn(child);
    }
  }
}
