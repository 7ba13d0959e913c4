package dev.auditgateway.index;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.ProjectClaim;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Buffers the distinct events and side-table rows of some pages until they can be stored. Create
 * the buffer before the pages are requested, because the time of its creation decides whether a row
 * is newer than a stored row.
 */
public final class SpooledPages implements Iterable<AuditEvent>, Closeable {
  private static final int MAX_RECENT_ROWS = 2_000;

  private final long openedAt = System.nanoTime();
  private final Spool events;
  private final Spool rows;
  private final LongHashSet ids = new LongHashSet();
  private final Map<Reference, Entity> recentRows = new HashMap<>();
  private final Map<Map.Entry<Reference, List<String>>, ProjectClaim> latestClaims =
      new HashMap<>();
  private long lastSecond;

  public SpooledPages(Path folder) throws IOException {
    this.events = new Spool(folder);
    try {
      this.rows = new Spool(folder);
    } catch (IOException failure) {
      events.close();
      throw failure;
    }
  }

  /** Returns false, and adds nothing, if the event's id has been added before. */
  public boolean add(AuditEvent event) {
    boolean isNew = ids.add(EventIds.compact(event.id()));
    if (isNew) {
      events.add(requireNonNull(event.json()));
    }
    return isNew;
  }

  public void addRowsOf(UpstreamPage page) {
    page.events().forEach(event -> lastSecond = Math.max(lastSecond, event.second()));
    // Of two rows for one entity in a page, the first wins, as it does for a query.
    Set<Reference> inThisPage = new HashSet<>();
    for (Entity row : page.entities()) {
      Reference key = new Reference(row.kind(), row.id());
      if (inThisPage.add(key) && !row.equals(recentRows.put(key, row))) {
        rows.add(row.kind() + " " + StoredJson.of(row));
      }
    }
    ProjectClaim.allIn(page)
        .forEach(claim -> latestClaims.put(Map.entry(claim.entity(), claim.projectIds()), claim));
    if (recentRows.size() > MAX_RECENT_ROWS || HeapSizes.isLargeResponse(page.bytes())) {
      recentRows.clear();
    }
  }

  public int size() {
    return ids.size();
  }

  /** The events in the order in which they were added. */
  @Override
  public Iterator<AuditEvent> iterator() {
    return events.read(StoredJson::toEvent);
  }

  public void storeRows(IndexUpdate update) throws IOException {
    update.describe(rows.read(SpooledPages::toRow), openedAt, lastSecond);
    for (ProjectClaim claim : latestClaims.values()) {
      update.doubtRowContradictedBy(claim);
    }
  }

  private static Entity toRow(String line) {
    int space = line.indexOf(' ');
    return StoredJson.toRow(
        EntityKind.valueOf(line.substring(0, space)), line.substring(space + 1));
  }

  @Override
  public void close() throws IOException {
    try (rows) {
      events.close();
    }
  }
}
