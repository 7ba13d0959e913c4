package dev.auditgateway.index.store.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.util.Accountable;
import org.apache.lucene.util.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what counts have worked out from a segment's columns, since a segment never changes. An
 * entry depends on no question and no caller, and holds only numbers.
 *
 * <p>The entries take at most a sixth of the heap. They are softly referenced, so they give way to
 * anything else that needs the room, and need no share of the heap budget.
 */
final class ColumnCache {

  private static final int HEAP_DIVISOR = 6;

  /** Reading a whole column is worth it only if at least one event in this many is needed. */
  private static final int MAX_DOCS_PER_MATCH = 8;

  private final Cache<Key, Accountable> entries =
      Caffeine.newBuilder()
          .maximumWeight(Runtime.getRuntime().maxMemory() / HEAP_DIVISOR)
          .<Key, Accountable>weigher((key, entry) -> Math.toIntExact(entry.ramBytesUsed()))
          .softValues()
          .executor(Runnable::run)
          .build();

  private record Key(IndexReader.CacheKey segment, Object column) {}

  /**
   * Returns the entry, or null if it is not cached and so few events match that it is quicker to
   * read those from Lucene.
   *
   * @param column a field's name, or a term
   */
  <T extends Accountable> @Nullable T get(
      LeafReader segment, Object column, int matches, Class<T> type, IOSupplier<T> reader) {
    IndexReader.CacheHelper core = segment.getCoreCacheHelper();
    Key key = new Key(core.getKey(), column);
    if (matches < segment.maxDoc() / MAX_DOCS_PER_MATCH) {
      return type.cast(entries.getIfPresent(key));
    }
    return type.cast(
        entries.get(
            key,
            absent -> {
              try {
                core.addClosedListener(new Eviction(entries, key));
                return reader.get();
              } catch (IOException failure) {
                throw new UncheckedIOException(failure);
              }
            }));
  }

  /** This is a record so that Lucene keeps one listener, however often an entry is read again. */
  private record Eviction(Cache<Key, Accountable> entries, Key key)
      implements IndexReader.ClosedListener {

    @Override
    public void onClose(IndexReader.CacheKey closed) {
      entries.invalidate(key);
    }
  }
}
