package dev.auditgateway.index.store.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.Redaction;
import java.io.IOException;
import org.apache.lucene.index.IndexReader;

/**
 * Keeps the {@link VisiblePart}s of recent callers, for all of a store's snapshots. Any commit may
 * add or move a dataset, so the rows are read again for each commit. If the same ids are still
 * granted, the same part is used again.
 */
final class VisiblePartCache {

  private static final int MAX_BYTES = 32 * 1024 * 1024;
  private static final int MIN_PARTS = 4;
  private static final int MAX_PARTS = 256;
  private static final int BYTES_PER_ENTITY = 200;

  private final Cache<Redaction, Weighed> byGrantedIds =
      Caffeine.newBuilder()
          .maximumWeight(MAX_BYTES)
          .executor(Runnable::run)
          .<Redaction, Weighed>weigher((redaction, entry) -> entry.bytes())
          .build();
  private final Cache<Key, VisiblePart> byCommit =
      Caffeine.newBuilder().maximumSize(MAX_PARTS).weakValues().executor(Runnable::run).build();

  private record Key(long commit, Visibility visibility) {}

  private record Weighed(VisiblePart part, int bytes) {}

  VisiblePart get(IndexSnapshot snapshot, Visibility visibility) throws IOException {
    Key key = new Key(snapshot.version(), visibility);
    VisiblePart part = byCommit.getIfPresent(key);
    if (part == null) {
      Redaction.Builder granted = new Redaction.Builder(visibility);
      if (visibility.hidesEvents()) {
        for (EntityKind kind : Redaction.PLACED_KINDS) {
          snapshot.entities().visit(kind, names -> true, granted::place);
        }
      }
      part =
          byGrantedIds
              .get(
                  granted.build(), ids -> new Weighed(new VisiblePart(ids), bytesOfAPart(snapshot)))
              .part();
      byCommit.put(key, part);
    }
    return part;
  }

  /** Estimates a part's size: at most a bit for each document, and a note for each entity. */
  private static int bytesOfAPart(IndexSnapshot snapshot) {
    IndexReader index = snapshot.searcher().getIndexReader();
    long entities = index.numDocs() - (long) snapshot.data().events();
    long bytes = index.maxDoc() / Byte.SIZE + entities * BYTES_PER_ENTITY;
    return (int) Math.max(MAX_BYTES / MAX_PARTS, Math.min(bytes, MAX_BYTES / MIN_PARTS));
  }
}
