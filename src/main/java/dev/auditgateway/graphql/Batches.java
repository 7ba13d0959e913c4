package dev.auditgateway.graphql;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.Directory;
import dev.auditgateway.trail.Reading;
import dev.auditgateway.trail.Tally;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.dataloader.Try;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The batch functions that read the log. Each gives one result per key, in the keys' order. */
final class Batches {

  private Batches() {}

  /** One pass per time range, one after another. A pass that fails fails only its own counts. */
  static Mono<List<Try<Tally>>> count(Reading reading, List<Tally.Request> requests) {
    List<Tally> tallies = requests.stream().map(Tally::new).toList();
    Map<TimeRange, List<Tally>> passes =
        tallies.stream()
            .collect(Collectors.groupingBy(Tally::range, LinkedHashMap::new, Collectors.toList()));
    Map<TimeRange, Throwable> failures = new HashMap<>();
    return Flux.fromIterable(passes.entrySet())
        .concatMap(
            pass ->
                reading
                    .count(pass.getKey(), pass.getValue())
                    .doOnError(failure -> failures.put(pass.getKey(), failure))
                    .onErrorComplete())
        .thenMany(Flux.fromIterable(tallies))
        .map(
            tally ->
                failures.containsKey(tally.range())
                    ? Try.<Tally>failed(failures.get(tally.range()))
                    : Try.succeeded(tally))
        .collectList();
  }

  /** One walk for all. Those that it found are answered even if it then fails or gives up. */
  static Mono<List<Try<Entity>>> lookUp(
      Reading reading, Directory directory, List<Reference> references) {
    return reading
        .lookUp(references)
        .thenReturn(Optional.<Throwable>empty())
        .onErrorResume(failure -> Mono.just(Optional.of(failure)))
        .map(
            failure ->
                references.stream()
                    .map(reference -> outcome(directory, reference, failure))
                    .toList());
  }

  private static Try<Entity> outcome(
      Directory directory, Reference reference, Optional<Throwable> failure) {
    Entity found = directory.find(reference.kind(), reference.id());
    if (found != null) {
      return Try.succeeded(found);
    }
    return failure.isPresent()
        ? Try.failed(failure.get())
        : Try.succeeded(reference.kind().undescribed(reference.id()));
  }
}
