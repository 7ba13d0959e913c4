package dev.auditgateway.query.count;

import dev.auditgateway.model.AuditEvent;
import java.util.List;
import java.util.function.Consumer;

/** The matching events of one page, which has already been redacted. They form a single block. */
record ListedEvents(List<AuditEvent> events) implements MatchingEvents, EventBlock {

  @Override
  public int count() {
    return events.size();
  }

  @Override
  public void forEachBlock(Consumer<EventBlock> consumer) {
    if (!events.isEmpty()) {
      consumer.accept(this);
    }
  }

  @Override
  public int size() {
    return events.size();
  }

  /** The events are in memory, so no bound would be cheaper than their own times. */
  @Override
  public long earliest() {
    return Long.MIN_VALUE;
  }

  @Override
  public long latest() {
    return Long.MAX_VALUE;
  }

  @Override
  public long second(int row) {
    return events.get(row).timestamp().getEpochSecond();
  }

  @Override
  public KeyColumn keysIn(KeyDictionary dictionary) {
    KeyColumn column = new KeyColumn();
    column.reset(size());
    for (int row = 0; row < size(); row++) {
      List<String> values = dictionary.source().of(events.get(row));
      column.setAll(row, values.stream().distinct().mapToInt(dictionary::keyOf).toArray());
    }
    return column;
  }
}
