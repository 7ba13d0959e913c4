package dev.auditgateway.graphql.schema;

import dev.auditgateway.graphql.execution.GraphQlErrors;
import dev.auditgateway.model.AuditException;
import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherResult;
import graphql.execution.ResultPath;
import graphql.schema.DataFetchingEnvironment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Resolves a field that takes a list of keys, and returns one object or null for each key. */
final class BatchItems {
  private BatchItems() {}

  /**
   * Starts every load before any is dispatched, so that they form one batch. A key that is bad, or
   * whose load fails, gives an error at its own place in the list and spoils no other.
   */
  static <K> CompletableFuture<List<DataFetcherResult<Object>>> load(
      List<K> keys, Function<K, CompletableFuture<?>> loader, DataFetchingEnvironment environment) {
    List<CompletableFuture<DataFetcherResult<Object>>> items = new ArrayList<>(keys.size());
    for (K key : keys) {
      int index = items.size();
      items.add(
          start(key, loader)
              .handle(
                  (@Nullable Object value, @Nullable Throwable failure) ->
                      failure == null
                          ? DataFetcherResult.newResult().data(value).build()
                          : toError(failure, index, environment)));
    }
    return CompletableFuture.allOf(items.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> items.stream().map(CompletableFuture::join).toList());
  }

  private static <K> CompletableFuture<?> start(K key, Function<K, CompletableFuture<?>> loader) {
    try {
      return loader.apply(key);
    } catch (AuditException refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
  }

  private static DataFetcherResult<Object> toError(
      Throwable failure, int index, DataFetchingEnvironment environment) {
    Throwable cause = GraphQlErrors.unwrap(failure);
    ResultPath path = environment.getExecutionStepInfo().getPath().segment(index);
    return DataFetcherResult.newResult()
        .error(GraphQlErrors.describe(cause, GraphqlErrorBuilder.newError(environment).path(path)))
        .build();
  }
}
