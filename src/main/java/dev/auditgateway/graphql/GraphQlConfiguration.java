package dev.auditgateway.graphql;

import com.apollographql.federation.graphqljava.Federation;
import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherExceptionHandler;
import graphql.scalars.ExtendedScalars;
import java.util.List;
import org.springframework.boot.graphql.autoconfigure.GraphQlSourceBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.graphql.execution.DataFetcherExceptionResolver;
import org.springframework.graphql.execution.SubscriptionExceptionResolver;
import reactor.core.publisher.Mono;

/** Puts the engine together. */
@Configuration(proxyBeanMethods = false)
class GraphQlConfiguration {

  @Bean
  GraphQlSourceBuilderCustomizer subgraph(
      TypeNames names, DataFetcherExceptionResolver fieldErrors) {
    DataFetcherExceptionHandler handler =
        DataFetcherExceptionResolver.createExceptionHandler(List.of(fieldErrors));
    return source ->
        source
            .schemaFactory(
                (types, wiring) ->
                    Federation.transform(names.applyTo(types), wiring)
                        .coercingForAny(ExtendedScalars.Json.getCoercing())
                        .fetchEntities(new EntitiesFetcher(names))
                        .resolveEntityType(
                            value ->
                                value.getSchema().getObjectType(names.ofValue(value.getObject())))
                        .build())
            .configureGraphQl(
                engine ->
                    engine
                        .preparsedDocumentProvider(new Documents())
                        .queryExecutionStrategy(new ShortCutStrategy(handler)));
  }

  @Bean
  DataFetcherExceptionResolver fieldErrors() {
    return DataFetcherExceptionResolver.forSingleError(
        (failure, environment) ->
            Errors.describe(failure, GraphqlErrorBuilder.newError(environment)));
  }

  @Bean
  SubscriptionExceptionResolver subscriptionErrors() {
    return failure -> Mono.just(Errors.of(failure));
  }
}
