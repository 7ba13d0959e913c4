package dev.auditgateway.index.source;

import dev.auditgateway.index.source.SameLogCheck.Verdict;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.platform.PageGuard;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.upstream.SingleFlight;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * Makes sure that the index only ever holds one log, even if that log's address changes.
 *
 * <p>The {@link SameLogCheck} runs at start-up, and again whenever a page names only unknown
 * tenants. While the platform has another log, every call to the platform fails.
 */
public final class LogIdentity implements PageGuard {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /** A platform that is slow must not keep the gateway from starting. */
  private static final Duration TIMEOUT_AT_THE_OLD_ENDPOINT = Duration.ofSeconds(5);

  private static final Duration TIMEOUT_AT_A_NEW_ENDPOINT = Duration.ofSeconds(30);

  private static final String ANOTHER_LOG =
      "The platform has another log than the index: it lists none of the newest held events, and its events are another tenant's.";
  private static final String REMEDY =
      "Correct REINFER_ENDPOINT or the credential, or give each tenant a folder of its own.";

  private final IndexStore store;
  private final String endpoint;
  private final IndexSources sources;
  private final SingleFlight<String, Verdict> checks = new SingleFlight<>();
  private final Set<String> tenants = ConcurrentHashMap.newKeySet();
  private volatile boolean hasStarted;
  private volatile Verdict verdict = Verdict.NOT_CHECKED;

  public LogIdentity(IndexStore store, String endpoint, IndexSources sources) {
    this.store = store;
    this.endpoint = endpoint;
    this.sources = sources;
  }

  /**
   * Stops start-up if the platform has another log. A new endpoint also stops start-up, unless it
   * is shown to have the same log.
   */
  public void checkAtStartUp() throws IOException {
    learnHeldTenants();
    String doubt;
    try {
      verify(sources.quick())
          .take(hasMoved() ? TIMEOUT_AT_A_NEW_ENDPOINT : TIMEOUT_AT_THE_OLD_ENDPOINT)
          .block();
      doubt =
          verdict == Verdict.NOT_CHECKED
              ? "The platform does not answer."
              : "The platform lists no events.";
    } catch (AuditException unreachable) {
      doubt = unreachable.problem();
    }
    if (hasMoved() && !isConfirmed()) {
      String why =
          verdict == Verdict.ANOTHER_LOG
              ? ANOTHER_LOG
              : "It may be the same log, but that cannot be told. " + doubt;
      throw store.refusal(
          "holds the log of another endpoint, %s, and not of %s. %s"
              .formatted(store.data().endpoint(), endpoint, why),
          "Correct REINFER_ENDPOINT, or give each endpoint a folder of its own.");
    }
    if (verdict == Verdict.ANOTHER_LOG) {
      throw store.refusal("holds another tenant's log. " + ANOTHER_LOG, REMEDY);
    }
    hasStarted = true;
  }

  private void learnHeldTenants() throws IOException {
    if (store.data().events() > 0) {
      try (HeldEvents held = store.heldEvents()) {
        tenants.addAll(held.tenantIds());
      }
    }
  }

  private boolean hasMoved() {
    return !store.data().endpoint().equals(endpoint);
  }

  /** Whether the platform is known to have the index's log. */
  public boolean isConfirmed() {
    return verdict == Verdict.SAME_LOG || verdict == Verdict.NOTHING_HELD;
  }

  /** Checks again unless the log is known to be the same, and adopts a new endpoint. */
  public void checkBeforeSync(IndexUpdate update) throws IOException {
    if (verdict != Verdict.SAME_LOG) {
      learnHeldTenants(); // The folder may have been unreachable at start-up.
      verify(sources.forSyncing()).block();
    }
    if (verdict == Verdict.ANOTHER_LOG || (hasMoved() && !isConfirmed())) {
      throw anotherLog();
    }
    if (hasMoved()) {
      String oldEndpoint = store.data().endpoint();
      update.setEndpoint(endpoint);
      update.commit();
      logger.info(
          "The log has moved from {} to {}. It is the same log, so the index goes on.",
          oldEndpoint,
          endpoint);
    }
  }

  /**
   * Wraps the source so that each page is checked. The tenants of a page that passes become known.
   */
  public PageSource guard(PageSource source) {
    return source.withFetcher(
        query -> {
          Mono<UpstreamPage> call = source.fetch(query);
          return call.flatMap(page -> check(page, call))
              .doOnNext(page -> tenantsOf(page).forEach(tenants::add));
        });
  }

  /**
   * If a page names only unknown tenants and the log is still the same, the page is asked for
   * again, since it may have been misrouted.
   */
  @Override
  public Mono<UpstreamPage> check(UpstreamPage page, Mono<UpstreamPage> askAgain) {
    if (verdict == Verdict.ANOTHER_LOG) {
      return Mono.error(anotherLog());
    }
    if (isFamiliar(page)) {
      return Mono.just(page);
    }
    return checks
        .join(endpoint, verify(sources.quick()).flux())
        .last()
        .flatMap(found -> found == Verdict.ANOTHER_LOG ? Mono.error(anotherLog()) : askAgain);
  }

  private boolean isFamiliar(UpstreamPage page) {
    if (tenantsOf(page).anyMatch(tenants::contains)) {
      return true;
    }
    if (page.events().isEmpty()) {
      return verdict != Verdict.NOT_CHECKED;
    }
    return isConfirmed() && (tenants.isEmpty() || tenantsOf(page).findAny().isEmpty());
  }

  private static Stream<String> tenantsOf(UpstreamPage page) {
    return page.events().stream().flatMap(event -> event.tenantIds().stream());
  }

  private Mono<Verdict> verify(PageSource source) {
    return new SameLogCheck(store, source).run().doOnNext(this::record);
  }

  private void record(Verdict found) {
    if (found == Verdict.ANOTHER_LOG && verdict != found && hasStarted) {
      logger.error(
          "{} The index stores nothing more, and every answer that needs the platform fails. {}",
          ANOTHER_LOG,
          REMEDY);
    }
    verdict = found;
  }

  private static AuditException anotherLog() {
    return new MisconfiguredException(ANOTHER_LOG + " " + REMEDY);
  }
}
