package dev.auditgateway.platform;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventIds;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Passes on each page without the events seen before, and charges the heap for the ids. */
final class DistinctEvents {
  /** At worst the hash set is three eighths full, and is copied as it grows. */
  private static final long BYTES_PER_ID = 32;

  private static final int IDS_PER_CHARGE = 8192;

  private final LongHashSet ids = new LongHashSet();
  private final HeapAccount heap;
  private final Consumer<UpstreamPage> consumer;
  private long heldBytes;

  DistinctEvents(HeapAccount heap, Consumer<UpstreamPage> consumer) {
    this.heap = heap;
    this.consumer = consumer;
  }

  void addAll(UpstreamPage page) {
    List<AuditEvent> unseen = new ArrayList<>(page.events().size());
    for (AuditEvent event : page.events()) {
      if (ids.add(EventIds.compact(event.id()))) {
        unseen.add(event);
        if (ids.size() % IDS_PER_CHARGE == 0) {
          heap.hold(IDS_PER_CHARGE * BYTES_PER_ID);
          heldBytes += IDS_PER_CHARGE * BYTES_PER_ID;
        }
      }
    }
    consumer.accept(page.withEvents(unseen));
  }

  int count() {
    return ids.size();
  }

  void release() {
    heap.release(heldBytes);
  }
}
