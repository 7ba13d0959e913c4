package dev.auditgateway.graphql.schema;

import com.apollographql.federation.graphqljava.Federation;
import dev.auditgateway.graphql.execution.DeferDirective;
import graphql.scalars.ExtendedScalars;
import org.springframework.boot.graphql.autoconfigure.GraphQlSourceBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Builds the schema as a subgraph. */
@Configuration(proxyBeanMethods = false)
class FederationConfiguration {
  @Bean
  GraphQlSourceBuilderCustomizer subgraph(EntityTypeNames names, FederationVersion version) {
    return source ->
        source.schemaFactory(
            (types, wiring) ->
                DeferDirective.hideIn(
                    Federation.transform(names.applyTo(types).merge(version.link()), wiring)
                        .coercingForAny(ExtendedScalars.Json.getCoercing())
                        .fetchEntities(new EntitiesFetcher(names))
                        .resolveEntityType(names::typeOf)
                        .build()));
  }
}
