package dev.auditgateway.graphql.execution;

import dev.auditgateway.model.EventType;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.text.SafeText;
import graphql.ExecutionResult;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.JaroWinklerDistance;
import org.apache.commons.text.similarity.LevenshteinDistance;
import reactor.core.publisher.Mono;

/**
 * Warns of the unknown event types in one operation's filters, since a mistyped name would
 * otherwise look like a log with no such events. It is confined to the operation's scheduler.
 */
final class EventTypeWarnings {
  private static final int MAX_WARNINGS = 20;
  private static final int MAX_COMPARED_LENGTH = 100;
  private static final LevenshteinDistance NEAR_MISS = new LevenshteinDistance(2);
  private static final JaroWinklerDistance DISTANCE = new JaroWinklerDistance();
  private static final Pattern SEPARATORS = Pattern.compile("[^\\p{L}\\p{N}]");

  private final Set<String> undocumented = new TreeSet<>();
  private volatile List<Map<String, String>> unsent = List.of();

  void note(EventFilter filter) {
    filter
        .namedTypes()
        .filter(name -> !EventCatalogue.isDocumented(name))
        .forEach(undocumented::add);
  }

  /**
   * Decides which of the noted types deserve a warning. It never fails, so the answer is unchanged.
   *
   * @param indexedTypes is called only if there is an undocumented type, and is empty with no index
   */
  Mono<Void> decide(Supplier<Mono<Set<String>>> indexedTypes) {
    if (undocumented.isEmpty()) {
      return Mono.empty();
    }
    return Mono.defer(indexedTypes)
        .onErrorComplete()
        .map(this::ofAllUnknown)
        .switchIfEmpty(Mono.fromSupplier(this::ofNearMisses))
        .doOnNext(warnings -> unsent = warnings.limit(MAX_WARNINGS).toList())
        .then();
  }

  /** Adds the warnings to the result, unless an earlier result has had them. */
  ExecutionResult addTo(ExecutionResult result) {
    List<Map<String, String>> warnings = unsent;
    if (warnings.isEmpty()) {
      return result;
    }
    unsent = List.of();
    return result.transform(copy -> copy.addExtension("warnings", warnings));
  }

  private Stream<Map<String, String>> ofAllUnknown(Set<String> indexed) {
    List<String> known = Stream.concat(documentedNames(), indexed.stream().sorted()).toList();
    return undocumented.stream()
        .filter(name -> !indexed.contains(name))
        .map(
            name ->
                warning(
                    name,
                    "neither a documented event type nor one in the index",
                    nearMiss(name, known.stream()).orElseGet(() -> nearest(name, known))));
  }

  /** With no index, the log may well have a type that is far from every documented one. */
  private Stream<Map<String, String>> ofNearMisses() {
    return undocumented.stream()
        .flatMap(
            name ->
                nearMiss(name, documentedNames())
                    .map(meant -> warning(name, "not a documented event type", meant))
                    .stream());
  }

  private static Stream<String> documentedNames() {
    return EventCatalogue.documented().stream().map(EventType::name);
  }

  private static Optional<String> nearMiss(String name, Stream<String> known) {
    String letters = lettersOf(name);
    return known
        .filter(other -> NEAR_MISS.apply(letters, lettersOf(other)) >= 0)
        .min(Comparator.comparing(other -> NEAR_MISS.apply(letters, lettersOf(other))));
  }

  /** Unlike a count of edits, this distance favours a longer name that starts in the same way. */
  private static String nearest(String name, List<String> known) {
    String letters = lettersOf(name);
    return known.stream()
        .min(Comparator.comparing(other -> DISTANCE.apply(letters, lettersOf(other))))
        .orElseThrow();
  }

  private static String lettersOf(String name) {
    String start = SafeText.startOf(name, MAX_COMPARED_LENGTH);
    return SEPARATORS.matcher(start.toLowerCase(Locale.ROOT)).replaceAll("");
  }

  private static Map<String, String> warning(String name, String problem, String suggestion) {
    Map<String, String> warning = new LinkedHashMap<>();
    warning.put("code", "UNKNOWN_EVENT_TYPE");
    warning.put(
        "message",
        "%s is %s. The nearest is %s."
            .formatted(SafeText.quote(name), problem, SafeText.quote(suggestion)));
    warning.put("eventType", name);
    warning.put("suggestion", suggestion);
    return warning;
  }
}
