package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.EventCounts;
import dev.auditgateway.query.count.Statistics;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.dataloader.Try;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The DataLoaders' batch functions. Each returns one result per key, in the order of the keys. */
final class BatchLoaders {

  private BatchLoaders() {}

  /**
   * Reads each time range once, for all the counts that need it. If a read fails, only the counts
   * of that range fail.
   */
  static Mono<List<Try<Statistics>>> count(QueryReader reader, List<CountRequest> requests) {
    IdentityHashMap<CountRequest, EventCounts> countsByRequest = new IdentityHashMap<>();
    Map<CountRequest.Scope, List<EventCounts>> passes = new LinkedHashMap<>();
    for (List<CountRequest> batch : CountRequest.toBatches(requests)) {
      EventCounts counts = reader.newCounts(batch);
      batch.forEach(request -> countsByRequest.put(request, counts));
      passes.computeIfAbsent(counts.scope(), first -> new ArrayList<>()).add(counts);
    }
    Map<CountRequest.Scope, Throwable> failures = new HashMap<>();
    return Flux.fromIterable(passes.entrySet())
        .concatMap(
            pass ->
                reader
                    .count(pass.getKey(), pass.getValue())
                    .doOnError(failure -> failures.put(pass.getKey(), failure))
                    .onErrorComplete())
        .thenMany(Flux.fromIterable(requests))
        .map(
            request -> {
              EventCounts counts = requireNonNull(countsByRequest.get(request));
              return outcome(counts.statisticsFor(request), failures.get(counts.scope()));
            })
        .collectList();
  }

  /** Makes one pass through the log for all the lists, which must agree on {@code indexedOnly}. */
  static Mono<List<EntityPage>> list(QueryReader reader, List<EntityPageRequest> requests) {
    List<EntityPage> pages = requests.stream().map(EntityPage::new).toList();
    return reader.list(pages).thenReturn(pages);
  }

  /**
   * Waits for the read to end, and then finds each entity in the directory. An entity that was
   * found is returned even if the read failed later. An entity that the audit log never describes
   * has only its id.
   */
  static Mono<List<Try<Entity>>> describe(
      Mono<Void> read, QueryReader reader, EntityDirectory directory, List<Reference> references) {
    return read.materialize()
        .map(
            end ->
                references.stream()
                    .map(directory::describe)
                    .map(
                        entity ->
                            outcome(entity, reader.isKnown(entity) ? null : end.getThrowable()))
                    .toList());
  }

  /**
   * Makes one read for all the keys. A key that was answered keeps its answer if the read fails.
   */
  static <K, V> Mono<List<Try<Optional<V>>>> lookUp(
      List<K> keys, Function<LookUpBatch<K, V>, Mono<Void>> read) {
    LookUpBatch<K, V> batch = new LookUpBatch<>(keys);
    return read.apply(batch)
        .doOnError(batch::failPending)
        .onErrorComplete()
        .thenMany(Flux.fromIterable(keys))
        .map(key -> outcome(Optional.ofNullable(batch.valueOf(key)), batch.failureOf(key)))
        .collectList();
  }

  private static <T> Try<T> outcome(T value, @Nullable Throwable failure) {
    return failure == null ? Try.succeeded(value) : Try.failed(failure);
  }
}
