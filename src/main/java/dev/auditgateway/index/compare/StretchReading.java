package dev.auditgateway.index.compare;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.Listing;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.RangeScan;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.Closeable;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * One reading of a stretch of the platform's log, compared with the events that the index holds.
 */
final class StretchReading implements Closeable {
  private final HeldEvents held;
  private final Stretch stretch;
  private final RangeScan scan;
  private final Listing listing;
  private final LongHashSet listedIds = new LongHashSet();

  /**
   * The hash of the platform's version of each changed event that has not been reported yet, by id.
   */
  private final Map<String, Integer> changed = new LinkedHashMap<>();

  private int unchanged;
  private int notDropped;

  StretchReading(Stretch stretch, JobContext context) throws IOException {
    this.listing = new Listing(context.folder());
    this.held = context.store().heldEvents();
    this.stretch = stretch;
    this.scan = new RangeScan(context.source(), stretch.range());
  }

  /**
   * Returns false if reading stopped early, because the stretch has more events than were planned
   * for.
   */
  boolean read() throws IOException {
    while (!scan.isFinished() && listing.newEvents() + notDropped < stretch.maxUnexpected()) {
      UpstreamPage page = requireNonNull(scan.next().block());
      listing.pages().addRowsOf(page);
      for (AuditEvent event : page.events()) {
        // Check the range, or a platform that ignores it would have unsettled events stored.
        if (stretch.range().contains(event.second())
            && listedIds.add(EventIds.compact(event.id()))) {
          compare(event);
        }
      }
    }
    return scan.isFinished();
  }

  private void compare(AuditEvent event) throws IOException {
    int doc = held.docOf(event.id());
    if (doc == HeldEvents.NOT_HELD) {
      listing.addNew(event);
      return;
    }
    listing.addHeld(event);
    notDropped += event.second() < stretch.droppedBefore() ? 1 : 0;
    if (held.isSame(doc, event)) {
      unchanged++;
    } else if (!held.isReported(doc, Finding.CHANGED)) {
      changed.put(event.id(), StoredJson.contentOf(requireNonNull(event.json())).hashCode());
    }
  }

  HeldEvents held() {
    return held;
  }

  Listing listing() {
    return listing;
  }

  int listedEvents() {
    return listedIds.size();
  }

  boolean hasListed(String id) {
    return listedIds.contains(EventIds.compact(id));
  }

  /** Whether the platform may have changed or removed a held event. */
  boolean hasDiscrepancies() throws IOException {
    return !changed.isEmpty() || unchanged < held.count(stretch.range());
  }

  /** The ids of the events that both readings found changed, in the same way. */
  List<String> changedAsIn(StretchReading other) {
    return changed.keySet().stream()
        .filter(id -> Objects.equals(changed.get(id), other.changed.get(id)))
        .toList();
  }

  @Override
  public void close() throws IOException {
    try (held) {
      listing.close();
    }
  }
}
