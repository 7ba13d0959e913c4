package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.model.UpstreamPage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * One page of the stored events that were asked for by id.
 *
 * @param unread the documents of the events that did not fit in the page
 */
record EventsById(UpstreamPage page, List<Integer> unread) {

  /** Finds the retained events, and loads the first page of them. */
  static EventsById first(SnapshotReader reader, Coverage coverage, Collection<String> ids)
      throws IOException {
    // In order, neighbouring ids share a block of terms, and documents one of stored fields.
    SortedSet<Integer> docs = new TreeSet<>();
    for (String id : new TreeSet<>(ids)) {
      int doc = reader.documents().find(id);
      if (doc != DocumentReader.NONE && reader.documents().second(doc) >= coverage.retainedFrom()) {
        docs.add(doc);
      }
    }
    return load(reader, coverage, new ArrayList<>(docs));
  }

  static EventsById load(SnapshotReader reader, Coverage coverage, List<Integer> docs)
      throws IOException {
    PageLoader loader = new PageLoader(reader);
    int loaded = loader.load(docs).size();
    return new EventsById(loader.toPage(coverage.now()), docs.subList(loaded, docs.size()));
  }
}
