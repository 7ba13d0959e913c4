package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.Redaction;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.index.SortedSetDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.Query;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.FixedBitSet;

/** Adds the index's events to a set of counts, using doc values rather than stored JSON. */
record EventCounter(SnapshotReader reader, EventCounts counts) {

  void addEventsIn(TimeRange range) throws IOException {
    Query matches = FilterQueries.regularMatches(reader, counts.request().filter().in(range));
    reader.visit(matches, 0, this::addSegment);
    for (int doc : reader.irregulars(range)) {
      reader.checkNotCancelled();
      PageLoader loader = new PageLoader(reader);
      loader.load(List.of(doc));
      counts.add(
          Redaction.redact(loader.toPage(range.to()), reader.redaction().visibility(), List.of()));
      reader.heap().releaseAll();
    }
  }

  private boolean addSegment(LeafReaderContext segment, DocIdSetIterator matches)
      throws IOException {
    LeafReader columns = segment.reader();
    FixedBitSet docs = new FixedBitSet(columns.maxDoc());
    docs.or(matches);
    DocumentReader.removeDeleted(columns, docs);
    VisibleEventsQuery visible = reader.visibleEvents();
    if (visible != null) {
      // As a clause of the query, this would go one event at a time.
      docs.and(visible.docsIn(columns));
    }
    counts.addToCount(docs.cardinality());
    for (EventAttribute attribute : counts.request().groupings().keySet()) {
      addGroups(attribute, DocValues.getSortedSet(columns, IndexFormat.fieldOf(attribute)), docs);
    }
    if (!counts.request().calendars().isEmpty()) {
      addIntervals(DocValues.getSortedNumeric(columns, IndexFormat.SECOND), docs);
    }
    return true;
  }

  private void addGroups(EventAttribute attribute, SortedSetDocValues values, FixedBitSet docs)
      throws IOException {
    int[] eventsByValue = new int[Math.toIntExact(values.getValueCount())];
    DocIdSetIterator matches = new BitSetIterator(docs, 0);
    while (matches.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (values.advanceExact(matches.docID())) {
        for (int left = values.docValueCount(); left > 0; left--) {
          eventsByValue[(int) values.nextOrd()]++;
        }
      }
    }
    for (int value = 0; value < eventsByValue.length; value++) {
      if (eventsByValue[value] > 0) {
        String key = values.lookupOrd(value).utf8ToString();
        if (reader.redaction().showsId(attribute.kind(), key)) {
          counts.addToGroup(attribute, key, eventsByValue[value]);
        }
      }
    }
  }

  private void addIntervals(SortedNumericDocValues seconds, FixedBitSet docs) throws IOException {
    DocIdSetIterator matches = new BitSetIterator(docs, 0);
    while (matches.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (seconds.advanceExact(matches.docID())) {
        counts.addToIntervals(seconds.nextValue());
      }
    }
  }
}
