package dev.auditgateway.index.store.read;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * Keeps the searches of one view's last filter, so that a long walk resolves them only once. If the
 * heap budget has no room for a single search, the cache keeps nothing, and each step resolves that
 * search again. Several searches are refused instead, since together they can be very large.
 */
final class TextQueryCache implements AutoCloseable {
  private final HeapAccount heap;
  private Map<TextSearch, TextQuery> last = Map.of();

  TextQueryCache(HeapAccount heap) {
    this.heap = heap;
  }

  synchronized Map<TextSearch, TextQuery> get(Set<TextSearch> searches, SnapshotReader reader)
      throws IOException {
    if (last.keySet().equals(searches)) {
      return last;
    }
    last = Map.of();
    heap.releaseAll();
    Map<TextSearch, TextQuery> queries = new HashMap<>();
    long bytes = 0;
    for (TextSearch search : searches) {
      TextQuery query = new TextQuery(ResolvedSearch.of(search, reader), reader.detailsSource());
      queries.put(search, query);
      bytes += query.heapBytes();
      if (searches.size() > 1) {
        refuseIfTooLarge(bytes);
        heap.hold(query.heapBytes());
      } else if (!heap.tryHold(bytes)) {
        return queries;
      }
    }
    last = queries;
    return queries;
  }

  private void refuseIfTooLarge(long bytes) {
    if (bytes > heap.bytesForOneQuestion()) {
      throw AuditException.limitExceeded(
          "The filter's searches find more names than fit in the gateway's memory. Use fewer searches, or rarer words.");
    }
  }

  @Override
  public void close() {
    heap.close();
  }
}
