package dev.auditgateway.index.store.read;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one view's last search, so that a long walk resolves it only once. If the heap budget has
 * no room, it keeps nothing, and each step resolves the search again.
 */
final class TextQueryCache implements AutoCloseable {
  private final HeapAccount heap;
  private volatile @Nullable TextQuery last;

  TextQueryCache(HeapAccount heap) {
    this.heap = heap;
  }

  TextQuery get(TextSearch search, SnapshotReader reader) throws IOException {
    TextQuery query = last;
    if (query == null || !query.search().equals(search)) {
      query = new TextQuery(ResolvedSearch.of(search, reader), reader.detailsSource());
      heap.releaseAll();
      last = heap.tryHold(query.heapBytes()) ? query : null;
    }
    return query;
  }

  @Override
  public void close() {
    heap.close();
  }
}
