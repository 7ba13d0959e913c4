package dev.auditgateway.index.store;

import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.springframework.util.FileSystemUtils;

/** Builds and reads small indexes with no gateway. */
public final class Stores {

  public static final long START = 1_700_000_000;

  private Stores() {}

  public static IndexStore open(Path folder) throws IOException {
    return IndexStore.open(folder, "endpoint", row -> false);
  }

  /** The keys are more JSON, with single quotes and a leading comma. */
  public static AuditEvent event(String id, long second, String keys) {
    return StoredJson.toEvent(
        "{'event_id':'%s','event_type':'login','timestamp':'%s'%s}"
            .formatted(id, Instant.ofEpochSecond(second), keys)
            .replace('\'', '"'));
  }

  /** Events that are a second apart, and named by the prefix and their number. */
  public static List<AuditEvent> events(String prefix, int from, int to) {
    return IntStream.range(from, to).mapToObj(i -> event(prefix + i, START + i, "")).toList();
  }

  /** Adds a segment. */
  public static void commit(IndexStore store, List<AuditEvent> events, Entity... rows)
      throws IOException {
    new IndexUpdater(store)
        .update(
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
  public static List<String> idsIn(Path folder) throws IOException {
    try (IndexStore store = IndexStore.openReadOnly(folder, row -> false)) {
      return contentsOf(store).stream().map(line -> line.split(" ", 2)[0]).toList();
    }
  }

  /** Each event's id and arrival number, in the order of the documents. */
  public static List<String> contentsOf(IndexStore store) throws IOException {
    List<String> contents = new ArrayList<>();
    try (IndexSnapshot snapshot = store.acquire()) {
      DocumentReader documents = snapshot.documents();
      for (int doc = documents.eventAfter(-1); doc >= 0; doc = documents.eventAfter(doc)) {
        contents.add(StoredJson.toEvent(documents.json(doc)).id() + " " + documents.arrival(doc));
      }
    }
    return contents;
  }

  /** Copies an index that an earlier release wrote. */
  public static Path copyOfSample(int version, Path folder) throws IOException {
    FileSystemUtils.copyRecursively(Path.of("src/test/resources/index/format-" + version), folder);
    return folder;
  }

  public static List<String> idsOf(List<AuditEvent> events) {
    return events.stream().map(AuditEvent::id).toList();
  }
}
