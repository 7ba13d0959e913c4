package dev.auditgateway.index.compare;

import static java.util.Objects.requireNonNull;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.Listing;
import dev.auditgateway.index.store.Discrepancy;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.model.AuditEvent;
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

/** One reading of a stretch of the platform's log, set against the events that the index holds. */
final class StretchReading implements Closeable {
  private final HeldEvents held;
  private final Stretch stretch;
  private final RangeScan scan;
  private final Listing listing;
  private final LongHashSet listedIds = new LongHashSet();

  /** A hash of what the platform now lists, for each id whose content differs and is unreported. */
  private final Map<String, Integer> changed = new LinkedHashMap<>();

  private int unchanged;
  private int undropped;

  StretchReading(Stretch stretch, JobContext context) throws IOException {
    this.listing = new Listing(context.folder());
    this.held = context.store().heldEvents();
    this.stretch = stretch;
    this.scan = new RangeScan(context.source(), stretch.range());
  }

  /** Returns false if it stopped early, because the stretch has too many events for its plan. */
  boolean read() throws IOException {
    while (!scan.isFinished() && listing.newEvents() + undropped < stretch.maxUnexpected()) {
      UpstreamPage page = requireNonNull(scan.next().block());
      listing.pages().addRowsOf(page);
      for (AuditEvent event : page.events()) {
        // A platform that ignores the filter must not have unsettled events stored.
        if (stretch.range().contains(event.second())
            && listedIds.add(EventIds.compact(event.id()))) {
          compare(event);
        }
      }
    }
    return scan.isFinished();
  }

  private void compare(AuditEvent event) throws IOException {
    int position = held.positionOf(event.id());
    if (position == HeldEvents.NOT_HELD) {
      listing.addNew(event);
      return;
    }
    listing.addHeld(event);
    undropped += event.second() < stretch.droppedBefore() ? 1 : 0;
    if (held.isSame(position, event)) {
      unchanged++;
    } else if (!held.isReported(position, Discrepancy.CHANGED)) {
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
