package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.LiveEvent;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * Buffers the events that a poller found last, so that subscribers who are slightly behind need not
 * read for themselves. Dropping events early costs calls, but loses nothing.
 */
final class RecentEvents {
  private static final long MAX_BYTES = 8 * 1024 * 1024;

  private final HeapAccount heap;
  private final Deque<Batch> batches = new ArrayDeque<>();
  private long bytes;
  private long count;

  private record Batch(List<LiveEvent> events, long foundAt, long bytes) {}

  RecentEvents(HeapAccount heap) {
    this.heap = heap;
  }

  /**
   * Adds events that all came from this page. They keep the page's side tables in memory, so those
   * are charged too.
   */
  void addAll(List<LiveEvent> events, UpstreamPage page) {
    if (events.isEmpty()) {
      return;
    }
    count += events.size();
    long size =
        events.stream().mapToLong(event -> HeapSizes.of(event.edge().node())).sum()
            + page.entities().stream().mapToLong(HeapSizes::of).sum();
    while (!batches.isEmpty() && bytes + size > MAX_BYTES) {
      dropOldest();
    }
    if (heap.tryHold(size)) {
      batches.addLast(new Batch(events, page.readAt(), size));
      bytes += size;
    } else {
      dropFoundBefore(Long.MAX_VALUE); // The buffer must end with the latest event found.
    }
  }

  /** Records that events were skipped, so that subscribers know that the buffer is incomplete. */
  void markGap() {
    count++;
    dropFoundBefore(Long.MAX_VALUE);
  }

  void dropFoundBefore(long second) {
    while (!batches.isEmpty() && batches.getFirst().foundAt < second) {
      dropOldest();
    }
  }

  private void dropOldest() {
    long size = batches.removeFirst().bytes;
    bytes -= size;
    heap.release(size);
  }

  /** How many events were ever added. */
  long count() {
    return count;
  }

  List<LiveEvent> toList() {
    return batches.stream().flatMap(batch -> batch.events.stream()).toList();
  }
}
