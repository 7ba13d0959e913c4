package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.jspecify.annotations.Nullable;

/** Decides whether an index may replace a backup, which may be the last copy of something. */
record BackupLineage(PinnedCommit index, PinnedCommit backup) {

  private static final String HAS_OTHER_EVENTS =
      "holds an index with events that this one lacks: another log's, or a later or longer copy";

  /** Why the index may not replace the backup, or null if it may. */
  @Nullable String objection() throws IOException {
    List<String> shared = backup.fileNames().stream().filter(index.fileNames()::contains).toList();
    boolean isLater = index.segments().getGeneration() >= backup.segments().getGeneration();
    if (!isLater || !areSameFiles(shared)) {
      return "holds another index, or a copy of this one that has since gone its own way";
    }
    boolean hasComeFurther =
        index.data().nextArrival() >= backup.data().nextArrival()
            && index.data().completeBefore() >= backup.data().completeBefore();
    // A shared file proves a common past. In a small index, merges may have left none.
    return (!shared.isEmpty() && hasComeFurther) || keepsTheBackupsEvents()
        ? null
        : HAS_OTHER_EVENTS;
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

  /** Looks for the last event of each of the backup's segments, and counts the unexpired events. */
  private boolean keepsTheBackupsEvents() throws IOException {
    try (DirectoryReader newer = DirectoryReader.open(index.directory());
        DirectoryReader older = DirectoryReader.open(backup.directory())) {
      CommitData data = CommitData.from(newer.getIndexCommit().getUserData());
      TimeRange retained = TimeRange.ALL.notBefore(data.retention().completeFrom());
      DocumentReader held = new DocumentReader(newer);
      DocumentReader backedUp = new DocumentReader(older);
      boolean isSameLog = data.endpoint().equals(backup.data().endpoint());
      for (LeafReaderContext segment : older.leaves()) {
        int doc = backedUp.eventBefore(segment.docBase + segment.reader().maxDoc());
        if (doc != DocumentReader.NONE && retained.contains(backedUp.second(doc))) {
          if (held.find(StoredJson.toEvent(backedUp.json(doc)).id()) == DocumentReader.NONE) {
            return false;
          }
          isSameLog = true;
        }
      }
      return isSameLog && count(newer, retained) >= count(older, retained);
    }
  }

  private static int count(IndexReader reader, TimeRange range) throws IOException {
    return IndexSnapshot.searcherOf(reader).count(FilterQueries.within(range));
  }
}
