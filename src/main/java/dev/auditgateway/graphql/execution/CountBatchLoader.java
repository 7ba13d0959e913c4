package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventCounts;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.dataloader.Try;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The batch function for counts: one pass through the log for each time range. */
public final class CountBatchLoader {
  private CountBatchLoader() {}

  /** One result per request, in their order. A pass that fails fails only its own counts. */
  public static Mono<List<Try<EventCounts>>> load(
      QueryReader reader, List<EventCounts.Request> requests) {
    List<EventCounts> allCounts = requests.stream().map(EventCounts::new).toList();
    Map<TimeRange, List<EventCounts>> passes =
        allCounts.stream()
            .collect(
                Collectors.groupingBy(EventCounts::range, LinkedHashMap::new, Collectors.toList()));
    Map<TimeRange, Throwable> failures = new HashMap<>();
    return Flux.fromIterable(passes.entrySet())
        .concatMap(
            pass ->
                reader
                    .count(pass.getKey(), pass.getValue())
                    .doOnError(failure -> failures.put(pass.getKey(), failure))
                    .onErrorComplete())
        .thenMany(Flux.fromIterable(allCounts))
        .map(
            counts ->
                failures.containsKey(counts.range())
                    ? Try.<EventCounts>failed(failures.get(counts.range()))
                    : Try.succeeded(counts))
        .collectList();
  }
}
