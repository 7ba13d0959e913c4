package dev.auditgateway.graphql.execution;

import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherExceptionHandler;
import java.util.List;
import org.springframework.boot.graphql.autoconfigure.GraphQlSourceBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.graphql.execution.DataFetcherExceptionResolver;
import org.springframework.graphql.execution.SubscriptionExceptionResolver;
import reactor.core.publisher.Mono;

/** Gives graphql-java its document cache, its execution strategy and its error handling. */
@Configuration(proxyBeanMethods = false)
class ExecutionConfiguration {
  @Bean
  GraphQlSourceBuilderCustomizer execution(DataFetcherExceptionResolver fieldErrors) {
    DataFetcherExceptionHandler handler =
        DataFetcherExceptionResolver.createExceptionHandler(List.of(fieldErrors));
    return source ->
        source.configureGraphQl(
            engine ->
                engine
                    .preparsedDocumentProvider(new DocumentCache())
                    .queryExecutionStrategy(new DirectCompletionStrategy(handler)));
  }

  @Bean
  DataFetcherExceptionResolver fieldErrors() {
    return DataFetcherExceptionResolver.forSingleError(
        (failure, environment) ->
            GraphQlErrors.describe(failure, GraphqlErrorBuilder.newError(environment)));
  }

  @Bean
  SubscriptionExceptionResolver subscriptionErrors() {
    return failure -> Mono.just(GraphQlErrors.of(failure));
  }
}
