package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.EventCounts;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.util.FixedBitSet;

/**
 * Hands the index's matching events to an {@link EventCounts}, as the caller may see them. The
 * regular events go one segment at a time, as {@link SegmentEvents}. The few irregular events have
 * no columns (see {@link IndexFormat}), so each is loaded as a page of its own.
 */
record EventCounter(SnapshotReader reader, EventCounts counts) {

  void addEventsIn(TimeRange range) throws IOException {
    Redaction redaction = reader.redaction();
    SegmentFilter filter = new SegmentFilter(reader, counts.request().filter().in(range));
    for (LeafReaderContext segment : reader.searcher().getIndexReader().leaves()) {
      reader.checkNotCancelled();
      FixedBitSet matches = filter.regularMatchesIn(segment);
      if (matches != null) {
        counts.add(new SegmentEvents(segment.reader(), matches, redaction));
      }
    }
    for (int doc : reader.irregulars(range)) {
      reader.checkNotCancelled();
      PageLoader loader = new PageLoader(reader);
      loader.load(List.of(doc));
      counts.add(Redaction.redact(loader.toPage(range.to()), redaction.visibility(), List.of()));
      reader.heap().releaseAll();
    }
  }
}
