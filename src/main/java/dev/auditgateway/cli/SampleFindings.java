package dev.auditgateway.cli;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventIds;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;

/** What a sample of events shows about the platform's behaviour. */
final class SampleFindings {

  /** An event this far out of order is misdated. No settle time should be raised to cover it. */
  private static final long MISDATED_SECONDS = Duration.ofHours(6).toSeconds();

  /** An event type of any other form is hidden, since it might be a name or an email. */
  private static final Pattern PLAIN_TYPE = Pattern.compile("[\\w.:-]{1,64}");

  private final List<Sampler.Run> runs;
  private final List<AuditEvent> events;

  SampleFindings(List<Sampler.Run> runs) {
    this.runs = runs;
    this.events = runs.stream().flatMap(run -> run.events().stream()).toList();
  }

  int size() {
    return events.size();
  }

  long idsThatRevealTheirSecond() {
    return events.stream().filter(event -> EventIds.secondIn(event.id()) == event.second()).count();
  }

  long repeats() {
    return runs.stream()
        .mapToLong(
            run ->
                run.dropped()
                    + run.events().size()
                    - run.events().stream().map(AuditEvent::id).distinct().count())
        .sum();
  }

  long misdated() {
    return events.size() - runs.stream().mapToLong(run -> plausibleSeconds(run).size()).sum();
  }

  /** The most seconds by which an event is older than one listed before it. */
  long worstDisorder() {
    long worst = 0;
    for (Sampler.Run run : runs) {
      long reached = TimeRange.EARLIEST;
      for (long second : plausibleSeconds(run)) {
        reached = Math.max(reached, second);
        worst = Math.max(worst, reached - second);
      }
    }
    return worst;
  }

  long oldestSecond() {
    return events.stream().mapToLong(AuditEvent::second).min().orElseThrow();
  }

  List<String> eventTypes() {
    return events.stream()
        .map(AuditEvent::eventType)
        .map(type -> PLAIN_TYPE.matcher(type).matches() ? type : "(not shown)")
        .distinct()
        .sorted()
        .toList();
  }

  List<String> typesNotInTheCatalogue() {
    return eventTypes().stream().filter(type -> !EventCatalogue.isDocumented(type)).toList();
  }

  /**
   * Returns the run's dates without the misdated ones. A date is left out if it is far ahead of the
   * next two, or far behind the last date that was kept.
   */
  static List<Long> plausibleSeconds(Sampler.Run run) {
    List<Long> all = run.events().stream().map(AuditEvent::second).toList();
    List<Long> kept = new ArrayList<>();
    for (int i = 0; i < all.size(); i++) {
      long second = all.get(i);
      List<Long> next = all.subList(i + 1, Math.min(all.size(), i + 3));
      boolean isAhead = !next.isEmpty() && second - Collections.max(next) > MISDATED_SECONDS;
      boolean isBehind = !kept.isEmpty() && kept.get(kept.size() - 1) - second > MISDATED_SECONDS;
      if (!isAhead && !isBehind) {
        kept.add(second);
      }
    }
    return kept;
  }
}
