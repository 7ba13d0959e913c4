package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;

/** Builds and reads small indexes with no gateway. */
final class Stores {

  static final long START = 1_700_000_000;

  private Stores() {}

  static IndexStore open(Path folder) throws IOException {
    return IndexStore.open(folder, "endpoint", row -> false);
  }

  /** The keys are more JSON, with single quotes and a leading comma. */
  static AuditEvent event(String id, long second, String keys) {
    return StoredJson.toEvent(
        "{'event_id':'%s','event_type':'login','timestamp':'%s'%s}"
            .formatted(id, Instant.ofEpochSecond(second), keys)
            .replace('\'', '"'));
  }

  /** Events that are a second apart, and named by the prefix and their number. */
  static List<AuditEvent> events(String prefix, int from, int to) {
    return IntStream.range(from, to).mapToObj(i -> event(prefix + i, START + i, "")).toList();
  }

  /** Adds a segment. */
  static void commit(IndexStore store, List<AuditEvent> events, Entity... rows) throws IOException {
    store.update(
        update -> {
          for (AuditEvent event : events) {
            update.append(event);
            update.setCompleteBefore(event.second() + 1);
          }
          update.describe(List.of(rows).iterator(), System.nanoTime(), TimeRange.LATEST);
          update.commit();
        });
  }

  /** Opens the folder as an offline gateway would, which verifies every checksum. */
  static List<String> idsIn(Path folder) throws IOException {
    try (IndexStore store = IndexStore.openReadOnly(folder, row -> false)) {
      return IndexUpdateTest.contentsOf(store).stream().map(line -> line.split(" ", 2)[0]).toList();
    }
  }

  static List<String> idsOf(List<AuditEvent> events) {
    return events.stream().map(AuditEvent::id).toList();
  }
}
