package dev.auditgateway.index.store.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Loads stored events into a page like the platform's. The page is of ordinary size, and has side
 * tables.
 */
final class PageLoader {
  private static final int MAX_PAGE_BYTES = HeapSizes.ORDINARY_RESPONSE / 2;

  /** A row takes about this many times its JSON's size in the heap. */
  private static final int PARSED_SIZE_FACTOR = 4;

  private final SnapshotReader reader;
  private final Map<Reference, @Nullable Entity> rows = new HashMap<>();
  private final List<AuditEvent> events = new ArrayList<>();
  private long bytes;

  PageLoader(SnapshotReader reader) {
    this.reader = reader;
  }

  /** Loads the events of the first documents: as many as fit, and at least one. */
  List<AuditEvent> load(List<Integer> docs) throws IOException {
    for (int i = 0; i < docs.size() && bytes < MAX_PAGE_BYTES; i++) {
      String json = reader.documents().json(docs.get(i));
      bytes += json.length();
      if (HeapSizes.isLargeResponse(json.length())) {
        reader.heap().hold(HeapSizes.ofParsed(UTF_8.encode(json)));
      }
      AuditEvent event =
          StoredJson.toEvent(json, id -> (User) describe(new Reference(EntityKind.USER, id)));
      event.references().forEach(this::describe);
      events.add(event.withFindings(reader.documents().findings(docs.get(i))));
    }
    return events;
  }

  /** Adds the entity's row, and those of its owners. */
  @Nullable Entity describe(Reference reference) {
    Entity row = rows.get(reference);
    if (row != null || rows.containsKey(reference)) {
      return row;
    }
    try {
      row = reader.row(reference);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    rows.put(reference, row);
    if (row != null) {
      bytes += HeapSizes.of(row) / PARSED_SIZE_FACTOR;
      Optional.ofNullable(row.owner()).ifPresent(this::describe);
    }
    return row;
  }

  UpstreamPage toPage(long now) {
    List<Entity> entities = rows.values().stream().filter(Objects::nonNull).toList();
    return new UpstreamPage(events, null, entities, now, (int) Math.min(bytes, Integer.MAX_VALUE));
  }
}
