package dev.auditgateway.query.count;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.query.EventAttribute;
import java.util.List;
import java.util.Set;
import java.util.function.ObjIntConsumer;

/** The matching events of one page, which has already been redacted. */
record ListedEvents(List<AuditEvent> events) implements MatchingEvents {

  @Override
  public int count() {
    return events.size();
  }

  @Override
  public void countByValue(EventAttribute attribute, ObjIntConsumer<String> tally) {
    for (AuditEvent event : events) {
      Set.copyOf(attribute.of(event)).forEach(value -> tally.accept(value, 1));
    }
  }

  @Override
  public void countByTime(Timeline timeline) {
    events.forEach(event -> timeline.add(event.timestamp().getEpochSecond(), 1));
  }
}
