package dev.auditgateway.auditlog;

import dev.auditgateway.auditlog.SharedPages.Fetch;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapSizes;
import dev.auditgateway.memory.RetainedEvents;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.platform.PageSources;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.upstream.Freshness;
import dev.auditgateway.upstream.ReadLimits;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/**
 * What all the reads of one operation share: a deadline, a budget of upstream calls, the pages
 * themselves and their side tables. It is confined to the operation's scheduler, so it has no
 * locks.
 */
final class OperationReads {
  /** A page stops short unless it has room for so many more of the largest upstream page so far. */
  private static final int ROOM_FOR_PAGES = 3;

  private static final int INDEX_PAGES_TO_A_LARGE_ONE = 8;
  private static final int PAGES_KEPT_BESIDE_AN_INDEX = 4;

  private final PageSources.ForOperation sources;
  private final LogRouter router;
  private final ReadContext context;
  private final SharedPages sharedPages;
  private final EntityDirectory directory;
  private final ReadLimits limits;
  private int calls;
  private long largestPageBytes;

  OperationReads(
      PageSources.ForOperation sources,
      LogRouter router,
      EntityDirectory directory,
      HeapAccount heap,
      ReadLimits limits,
      long now) {
    this.sources = sources;
    this.router = router;
    this.context =
        new ReadContext(
            sources.scheduler(),
            heap,
            new RetainedEvents(heap),
            now,
            sources.timeLeft(),
            this::noteIndexPage);
    this.sharedPages =
        new SharedPages(this::fetch, router.hasIndex() ? PAGES_KEPT_BESIDE_AN_INDEX : 0);
    this.directory = directory;
    this.limits = limits;
  }

  <T> Mono<T> ask(Function<LogView, Mono<T>> question) {
    return Mono.using(() -> router.open(context), question);
  }

  /** Pages that sibling walks share. */
  PageSource shared(Freshness freshness) {
    return sources
        .source()
        .apply(freshness)
        .withPages(query -> sharedPages.get(new Fetch(query, freshness)));
  }

  /** Pages for a parallel scan, whose calls must end with it. */
  PageSource unshared(Freshness freshness) {
    return sources
        .source()
        .apply(freshness)
        .withPages(query -> sharedPages.getAlone(new Fetch(query, freshness)));
  }

  RetainedEvents kept() {
    return context.kept();
  }

  List<Reference> undescribed(Stream<Reference> references) {
    return directory.lacking(references);
  }

  /**
   * Says what a read of the whole range ran into, and what to do, in place of what one of its calls
   * did.
   */
  static AuditException advise(AuditException failure, String read, String remedy) {
    String cause =
        switch (failure.code()) {
          case LIMIT_EXCEEDED ->
              "takes more upstream calls than audit.limits.operation-calls allows";
          case TIMEOUT -> "did not finish within audit.limits.timeout";
          default -> null;
        };
    return cause == null
        ? failure
        : new AuditException(failure.code(), read + " " + cause + ". " + remedy);
  }

  boolean isPageSpent(int pageCalls, boolean needsCall) {
    // The last third of the time is for the call under way, and for whatever is nested in the page.
    return (needsCall && (pageCalls >= limits.pageCalls() || calls >= limits.operationCalls()))
        || !context.heap().couldEverHold(ROOM_FOR_PAGES * largestPageBytes)
        || context.timeLeft().get().compareTo(limits.timeout().dividedBy(3)) < 0;
  }

  // Pages from the cache count too, so that an answer does not depend on what others have asked.
  private Mono<UpstreamPage> fetch(Fetch fetch) {
    if (calls >= limits.operationCalls()) {
      return Mono.error(
          AuditException.limitExceeded(
              "The query needs more than "
                  + limits.operationCalls()
                  + " upstream calls (audit.limits.operation-calls). Narrow the time range, or ask for less at once."));
    }
    calls++;

    return sources
        .source()
        .apply(fetch.freshness())
        .pages()
        .apply(fetch.query())
        .doOnNext(this::keepSideTables);
  }

  /** The index cuts its pages small, so room for a few of them would be no margin at all. */
  private void noteIndexPage(UpstreamPage page) {
    largestPageBytes = Math.max(largestPageBytes, INDEX_PAGES_TO_A_LARGE_ONE * HeapSizes.of(page));
    keepSideTables(page);
  }

  private void keepSideTables(UpstreamPage page) {
    List<Entity> added = directory.addAll(page.entities());
    if (HeapSizes.isLargeResponse(page.bytes())) {
      largestPageBytes = Math.max(largestPageBytes, HeapSizes.of(page));
      context.heap().hold(added.stream().mapToLong(HeapSizes::of).sum());
    }
  }
}
