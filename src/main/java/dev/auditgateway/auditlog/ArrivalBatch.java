package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.ArrivalPage;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.Arrival;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventFilter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * The next events for a destination, often none, and the entities needed to show them.
 *
 * @param end the last event that was read, whether or not it matched
 */
public record ArrivalBatch(List<Match> matches, Arrival end, EntityDirectory entities) {

  /** An event that matches the destination's filter. */
  public record Match(Arrival arrival, EventEdge edge) {}

  /** The page is what the destination may see of the one that was found. */
  static ArrivalBatch of(
      ArrivalPage found, UpstreamPage page, EventFilter filter, EntityDirectory entities) {
    Predicate<AuditEvent> wanted = filter.matcher(page.entities());
    List<AuditEvent> events = page.events();
    List<Match> matches = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      if (wanted.test(events.get(i))) {
        matches.add(
            new Match(
                found.arrivals().get(i), new EventEdge(events.get(i), found.cursors().get(i))));
      }
    }
    return new ArrivalBatch(matches, found.arrivals().get(events.size() - 1), entities);
  }
}
