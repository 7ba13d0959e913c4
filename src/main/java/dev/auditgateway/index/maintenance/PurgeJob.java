package dev.auditgateway.index.maintenance;

import dev.auditgateway.index.JobContext;
import dev.auditgateway.index.Retention;
import dev.auditgateway.index.source.IndexSources;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.HeldEvents;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.seal.SealChain;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.settings.PrivacyProperties;
import dev.auditgateway.text.Timestamps;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Purges the index of erased users and expired events at start-up, and then twice a day. */
final class PurgeJob {

  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  /** Purges are rare, because each rewrites a segment that the next backup must then copy. */
  private static final long INTERVAL_SECONDS = Duration.ofHours(12).toSeconds();

  private final IndexStore store;
  private final IndexUpdater updater;
  private final Retention retention;
  private final Set<String> erasedUsers;
  private final IndexSources sources;
  private final SealChain seals;
  private boolean hasRun;
  private long lastBoundary;

  PurgeJob(JobContext context, PrivacyProperties privacy, IndexSources sources, SealChain seals) {
    this.store = context.store();
    this.updater = context.updater();
    this.retention = context.retention();
    this.erasedUsers = privacy.erasedUsers();
    this.sources = sources;
    this.seals = seals;
  }

  void runIfDue() throws IOException {
    long boundary = retention.deletableBefore();
    if (!isDue(boundary)) {
      return;
    }
    if (hasRun) {
      // A damaged file could make the wrong events look expired. Start-up has verified the files
      // for the first run.
      store.verify();
    }
    seals.recordExpiry(boundary);
    Purge purge = new Purge(store, updater);
    if (seals.canSign() || seals.hasSeals()) {
      purge.deleteOnlyWholeDays();
    }
    sources.setWaitsOutOutages(false); // A sync that waits out an outage holds the write lock.
    try {
      purge.run(retention.days(), boundary, erasedUsers);
    } finally {
      sources.setWaitsOutOutages(true);
    }
    if (purge.events() + purge.entities() > 0) {
      logger.info(
          "Removed {} event(s) dated before {}, and {} row(s) of entities that no remaining event leads to.",
          purge.events(),
          Timestamps.format(purge.deletedBefore()),
          purge.entities());
    }
    if (!purge.destinationsBehind().isEmpty()) {
      logger.warn(
          "Expired events from {} on stay on disk, since they have yet to be sent to: {}. Queries do not show them. Mend or remove each such destination.",
          Timestamps.format(purge.deletedBefore()),
          String.join(", ", purge.destinationsBehind()));
    }
    if (!hasRun && !erasedUsers.isEmpty()) {
      reportErasure();
    }
    hasRun = true;
    lastBoundary = boundary;
  }

  private boolean isDue(long boundary) {
    CommitData commit = store.data();
    return hasRun
        ? commit.hasBegun() && boundary - lastBoundary >= INTERVAL_SECONDS
        : retention.days() > 0 || commit.retention().days() > 0 || !erasedUsers.isEmpty();
  }

  private void reportErasure() throws IOException {
    logger.info(
        "The index's files have no description of the {} erased user(s).", erasedUsers.size());
    if (store.data().events() == 0) {
      return;
    }
    int unknown = 0;
    try (HeldEvents held = store.heldEvents()) {
      for (String id : erasedUsers) {
        if (!held.anyNames(new Entity.Reference(EntityKind.USER, id))) {
          unknown++;
        }
      }
    }
    if (unknown > 0) {
      // The entries are not repeated, since an entry may be the very name that is to be erased.
      logger.warn(
          "No event in the index names {} of audit.privacy.erased-users. Check that each is a user's id, unless their events have expired.",
          unknown);
    }
  }
}
