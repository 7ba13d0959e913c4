package dev.auditgateway.platform;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.LookUpBatch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Finds many events by their ids, with one call for all those that lie on the same page.
 *
 * <p>The keys are sorted by time and cut into a few runs, which are read side by side. A run asks
 * for a page from the second of its earliest key, takes every wanted event on that page, and jumps
 * to its next key. That proves no event absent, so each key that is left over gets an {@link
 * EventFinder} of its own.
 */
public final class EventBatchFinder {
  private static final int CONCURRENT_READS = 8;

  private final PageSource source;
  private final LookUpBatch<EventKey, AuditEvent> batch;
  private final HeapAccount heap;
  private final long now;

  public EventBatchFinder(
      PageSource source, LookUpBatch<EventKey, AuditEvent> batch, HeapAccount heap, long now) {
    this.source = source;
    this.batch = batch;
    this.heap = heap;
    this.now = now;
  }

  /** Gives every pending key its event, or its failure. */
  public Mono<Void> findAll() {
    TimeRange plausible = EventIds.plausibleSeconds(now);
    List<EventKey> keys =
        batch.pending().stream()
            .filter(key -> plausible.contains(key.second()))
            .sorted(Comparator.comparingLong(EventKey::second))
            .toList();
    return Flux.fromIterable(keys)
        .buffer(1 + keys.size() / CONCURRENT_READS)
        // If a run fails, each of its keys is tried alone, and reports its own failure.
        .flatMap(run -> new Run(run).read().onErrorComplete())
        .thenMany(Flux.defer(() -> Flux.fromIterable(batch.pending())))
        .flatMap(this::findAlone, CONCURRENT_READS)
        .then();
  }

  private Mono<AuditEvent> findAlone(EventKey key) {
    return Mono.defer(() -> new EventFinder(source, key.id()).find(key.timestamp(), now))
        .doOnNext(event -> keep(key, event))
        .doOnError(failure -> batch.fail(key, failure))
        .onErrorComplete();
  }

  private void keep(EventKey key, AuditEvent event) {
    heap.retain(event);
    batch.complete(key, event);
  }

  private final class Run {
    /** The keys that the run has yet to pass, earliest first. */
    private final List<EventKey> ahead;

    private RangeScan scan;

    Run(List<EventKey> keys) {
      this.ahead = new ArrayList<>(keys);
      this.scan = scanFromNextKey();
    }

    Mono<Void> read() {
      return ahead.size() == 1
          ? Mono.empty()
          : Mono.defer(() -> scan.next())
              .doOnNext(this::onPage)
              .repeat(() -> !ahead.isEmpty())
              .then();
    }

    private RangeScan scanFromNextKey() {
      long last = ahead.get(ahead.size() - 1).second();
      return new RangeScan(source, new TimeRange(ahead.get(0).second(), last + 1));
    }

    private void onPage(UpstreamPage page) {
      for (AuditEvent event : page.events()) {
        ahead.stream().filter(key -> key.matches(event)).forEach(key -> keep(key, event));
      }
      if (scan.isFinished()) {
        ahead.clear();
      } else if (!page.events().isEmpty()) {
        long reached = page.medianSecond();
        ahead.removeIf(key -> !batch.isPending(key) || key.second() < reached);
        // In a second with more events than a page holds, only a continuation leads on.
        if (!ahead.isEmpty() && ahead.get(0).second() > reached) {
          scan = scanFromNextKey();
        }
      }
    }
  }
}
