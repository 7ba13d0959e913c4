package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.Warning;
import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.text.SafeText;
import java.util.Comparator;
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
 * otherwise look like a log with no such events. Use it only on the operation's scheduler.
 */
final class EventTypeWarnings {
  private static final int MAX_WARNINGS = 20;
  private static final int MAX_COMPARED_LENGTH = 100;
  private static final LevenshteinDistance NEAR_MISS = new LevenshteinDistance(2);
  private static final JaroWinklerDistance DISTANCE = new JaroWinklerDistance();
  private static final Pattern SEPARATORS = Pattern.compile("[^\\p{L}\\p{N}]");

  private final Set<String> undocumented = new TreeSet<>();
  private final Warnings warnings;

  EventTypeWarnings(Warnings warnings) {
    this.warnings = warnings;
  }

  void note(EventFilter filter) {
    filter
        .namedTypes()
        .filter(name -> !EventCatalogue.isDocumented(name))
        .forEach(undocumented::add);
  }

  /**
   * Adds a warning for each noted type that is probably a mistake. This never fails, since a
   * warning must not cost the caller their answer.
   *
   * @param indexedTypes gives the types in the index, or nothing if there is no index. It is called
   *     only if a filter names an undocumented type.
   */
  Mono<Void> addWarnings(Supplier<Mono<Set<String>>> indexedTypes) {
    if (undocumented.isEmpty()) {
      return Mono.empty();
    }
    return Mono.defer(indexedTypes)
        .onErrorComplete()
        .map(this::warningsForUnknownTypes)
        .switchIfEmpty(Mono.fromSupplier(this::warningsForNearMisses))
        .doOnNext(found -> found.limit(MAX_WARNINGS).forEach(warnings::add))
        .then();
  }

  private Stream<Warning> warningsForUnknownTypes(Set<String> indexed) {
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

  /**
   * With no index, nothing shows which types the audit log really has. So only a name that is close
   * to a documented type gets a warning.
   */
  private Stream<Warning> warningsForNearMisses() {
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

  /**
   * Uses the Jaro-Winkler distance because, unlike a count of edits, it favours a name with the
   * same beginning.
   */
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

  private static Warning warning(String name, String problem, String suggestion) {
    return new Warning(
        Warning.Code.UNKNOWN_EVENT_TYPE,
        "%s is %s. The nearest is %s."
            .formatted(SafeText.quote(name), problem, SafeText.quote(suggestion)),
        Map.of("eventType", name, "suggestion", suggestion));
  }
}
