package dev.auditgateway.index.store.seal;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.IndexStatus;
import java.io.IOException;
import java.time.Clock;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.CorruptIndexException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Adds seals to an open index. Sealing reads a snapshot and takes no lock on the index, so it
 * delays neither a query nor a sync. This class is thread-safe, but only one thread may seal new
 * events.
 *
 * <p>A seal also says which days have expired, before a purge deletes them. Otherwise whoever
 * removed the oldest days could pass that off as the retention's work.
 */
public final class SealChain {
  private static final Logger logger = LoggerFactory.getLogger("audit.evidence");

  private static final String REMEDY =
      "Run `verify` to see what differs, and restore the whole folder from a backup. Or move "
          + SealFile.NAME
          + " out of the folder and keep it, and the gateway begins a new chain of seals.";

  private final IndexStore store;
  private final @Nullable SigningKey key;
  private final Clock clock;
  private volatile SealFile file;
  private volatile @Nullable SealLine last;
  private @Nullable LocalDate expiredBefore;

  /**
   * Reads the folder's seals. If they are not sound, start-up stops, since a further seal would
   * hide that. With no key there will be no further seal, so that is only a warning.
   *
   * @param key null if the gateway has no key, or must not write to the folder
   */
  public SealChain(IndexStore store, @Nullable SigningKey key, Clock clock) throws IOException {
    this.store = store;
    this.key = key;
    this.clock = clock;
    this.file = SealFile.in(store.path());
    try {
      this.last = file.last();
    } catch (BrokenSealException broken) {
      refuseOrWarn("has seals that are not valid. " + broken.getMessage());
    }
    if (nextArrival() > store.data().nextArrival()) {
      this.last = null;
      refuseOrWarn(
          "has seals of events that it lacks, so it has been put back to an earlier state.");
    }
    if (last != null) {
      // A crash may have come between that seal and its log line.
      log("The index was last sealed:", last);
    }
  }

  private void refuseOrWarn(String cause) {
    if (key != null) {
      throw store.refusal(cause, REMEDY);
    }
    logger.warn("The index {} Run `verify` to see what differs.", cause);
  }

  public boolean canSign() {
    return key != null;
  }

  public boolean hasSeals() {
    return !file.isEmpty();
  }

  /** Null if there is no seal, or if the seals are not sound. */
  public IndexStatus.@Nullable LastSeal last() {
    SealLine line = last;
    return line == null
        ? null
        : new IndexStatus.LastSeal(line.hash(), line.seal().createdAt(), line.seal().totalEvents());
  }

  private long nextArrival() {
    SealLine line = last;
    return line == null ? 0 : line.seal().nextArrival();
  }

  public boolean hasUnsealedEvents() {
    return store.data().hasBegun() && store.data().nextArrival() > nextArrival();
  }

  /**
   * Seals all that has arrived since the last seal. Call this only if {@link #hasUnsealedEvents}.
   */
  public void sealNewEvents(BooleanSupplier isCancelled) throws IOException {
    try (IndexSnapshot snapshot = requireNonNull(store.acquire())) {
      store.requireUndamaged();
      long next = snapshot.data().nextArrival();
      EventDigests digests = new EventDigests(snapshot.searcher().getIndexReader(), isCancelled);
      List<Seal.Day> days = digests.of(nextArrival(), next);
      digests.verifyChecksums(); // Otherwise the seal would vouch for what a bad disk returned.
      append(next, days);
    } catch (CorruptIndexException mismatch) {
      throw store.recordDamage(mismatch);
    }
  }

  /**
   * Records that the whole days before a second have expired. Call this before any of their events
   * is deleted. If the last seal does not say so already, this adds a seal that covers no event.
   */
  public synchronized void recordExpiry(long second) throws IOException {
    if (key == null || second == TimeRange.EARLIEST) {
      return;
    }
    expiredBefore = EventDigests.dayOf(second);
    SealLine line = last;
    if (line != null) {
      LocalDate recorded = line.seal().expiredBefore();
      if (recorded == null || recorded.isBefore(expiredBefore)) {
        append(nextArrival(), List.of());
      }
    }
  }

  private synchronized void append(long next, List<Seal.Day> days) throws IOException {
    if (!file.equals(SealFile.in(store.path()))) {
      throw new IOException(
          SealFile.NAME + " has been changed or removed since the gateway wrote it. Put it back");
    }
    SealLine previous = last;
    long earlierEvents = previous == null ? 0 : previous.seal().totalEvents();
    Seal seal =
        new Seal(
            Seal.VERSION,
            clock.instant().truncatedTo(ChronoUnit.SECONDS),
            previous == null ? null : previous.hash(),
            nextArrival(),
            next,
            earlierEvents + days.stream().mapToLong(Seal.Day::events).sum(),
            expiredBefore,
            days);
    SealLine line = SealLine.sign(seal, requireNonNull(key));
    file = file.plus(line);
    last = line;
    log("The index is sealed:", line);
  }

  private static void log(String opening, SealLine line) {
    Seal seal = line.seal();
    logger
        .atInfo()
        .addKeyValue("seal", line.hash())
        .addKeyValue("createdAt", seal.createdAt().toString())
        .addKeyValue("events", seal.totalEvents())
        .log(
            "{} seal={} createdAt={} events={}",
            opening,
            line.hash(),
            seal.createdAt(),
            seal.totalEvents());
  }
}
