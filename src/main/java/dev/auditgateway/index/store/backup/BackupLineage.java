package dev.auditgateway.index.store.backup;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.PinnedCommit;
import dev.auditgateway.index.store.RetentionState;
import dev.auditgateway.model.TimeRange;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.BytesRef;

/**
 * Decides whether an index may replace a backup, since the backup may have the last copy of some
 * events. The index may replace the backup if two things hold: every event that the index lacks has
 * expired, and the index still has some of the backup's events.
 */
final class BackupLineage {

  private final PinnedCommit index;
  private final PinnedCommit backup;
  private final Function<String, BackupException> refusal;
  private final Set<String> damaged = new TreeSet<>();
  private int expired;
  private int unexpired;

  /**
   * The search for events that the index lacks ends once it has found this many. That happens
   * early, because the ids are sorted by time and the oldest events are the ones that expire.
   */
  private long maxLacking;

  /** {@code refusal} is given the cause, in words that follow the folder's name in a sentence. */
  BackupLineage(
      PinnedCommit index, PinnedCommit backup, Function<String, BackupException> refusal) {
    this.index = index;
    this.backup = backup;
    this.refusal = refusal;
  }

  /** Verifies the backup's files, and throws the refusal if the index may not replace them. */
  EarlierBackup check() throws IOException {
    for (String name : backup.fileNames()) {
      if (!backup.isWhole(name)) {
        damaged.add(name);
      }
    }
    List<String> shared =
        backup.fileNames().stream()
            .filter(name -> index.fileNames().contains(name) && !damaged.contains(name))
            .toList();
    boolean isLater = index.segments().getGeneration() >= backup.segments().getGeneration();
    if (!isLater || !areSameFiles(shared)) {
      throw refusal.apply(
          "holds another index, or a copy of this index that has since diverged from it");
    }
    // A shared file proves a common past. In a small index, merges may have left none.
    maxLacking = shared.isEmpty() ? Long.MAX_VALUE : deletedSinceTheBackup();
    if (maxLacking > 0) {
      checkLackingEvents();
    }
    return new EarlierBackup(Set.copyOf(backup.fileNames()), damaged, expired);
  }

  /** Compares lengths and stored checksums, which cover each segment's random id. */
  private boolean areSameFiles(List<String> names) throws IOException {
    for (String name : names) {
      if (index.length(name) != backup.length(name)
          || CodecUtil.retrieveChecksum(index.read(name))
              != CodecUtil.retrieveChecksum(backup.read(name))) {
        return false;
      }
    }
    return true;
  }

  /** Each new event takes an arrival number, so the totals show how many have been deleted. */
  private long deletedSinceTheBackup() {
    CommitData newer = index.data();
    CommitData older = backup.data();
    long arrived = newer.nextArrival() - older.nextArrival();
    long deleted = older.events() + arrived - newer.events();
    boolean isBehind =
        arrived < 0 || deleted < 0 || newer.completeBefore() < older.completeBefore();
    return isBehind ? Long.MAX_VALUE : deleted;
  }

  private void checkLackingEvents() throws IOException {
    try (DirectoryReader newer = DirectoryReader.open(index.directory());
        DirectoryReader older = DirectoryReader.open(backup.directory())) {
      DocumentReader held = new DocumentReader(newer);
      long expiredBefore = expiredBefore(CommitData.from(newer.getIndexCommit().getUserData()));
      for (LeafReaderContext leaf : older.leaves()) {
        Collection<String> files = ((SegmentReader) leaf.reader()).getSegmentInfo().files();
        if (!isUnchanged((SegmentReader) leaf.reader(), newer)) {
          if (files.stream().anyMatch(damaged::contains)) {
            throw refusal.apply(
                "holds a backup that is damaged in "
                    + String.join(", ", damaged)
                    + ", so its events cannot be compared with the index's. Check its disk");
          }
          countLackingEvents(leaf, held, expiredBefore);
        }
      }
    }
    if (unexpired > 0) {
      throw refusal.apply(
          "holds events that the index lacks. They are from another log, or from a later or longer copy of this log. "
              + unexpired
              + " of them have not expired");
    }
    if (expired > 0 && expired == backup.data().events()) {
      throw refusal.apply(
          "holds "
              + expired
              + " events, and the index has none of them. If they have truly expired, delete that backup");
    }
  }

  /**
   * The second before which events count as expired. This machine's clock must agree with the
   * index, since a wrong clock may have made the index drop too much.
   */
  private static long expiredBefore(CommitData data) {
    RetentionState retention = data.retention();
    return retention.days() == 0
        ? TimeRange.EARLIEST
        : Math.min(
            retention.completeFrom(),
            Instant.now().minus(Duration.ofDays(retention.days())).getEpochSecond());
  }

  private static boolean isUnchanged(SegmentReader segment, DirectoryReader newer) {
    return newer.leaves().stream()
        .map(leaf -> (SegmentReader) leaf.reader())
        .anyMatch(
            other ->
                other.getSegmentName().equals(segment.getSegmentName())
                    && other.numDocs() == segment.numDocs());
  }

  private void countLackingEvents(
      LeafReaderContext segment, DocumentReader held, long expiredBefore) throws IOException {
    DocumentReader backedUp = new DocumentReader(segment.reader());
    TermsEnum ids = Terms.getTerms(segment.reader(), IndexFormat.ID).iterator();
    for (BytesRef id = ids.next();
        id != null && expired + unexpired < maxLacking;
        id = ids.next()) {
      int doc =
          held.findTerm(id) != DocumentReader.NONE ? DocumentReader.NONE : backedUp.findTerm(id);
      if (doc == DocumentReader.NONE) {
        continue;
      }
      if (backedUp.second(doc) < expiredBefore) {
        expired++;
      } else {
        unexpired++;
      }
    }
  }
}
