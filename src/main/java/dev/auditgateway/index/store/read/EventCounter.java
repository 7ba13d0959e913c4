package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventCounts;
import dev.auditgateway.query.Redaction;
import java.io.IOException;
import java.util.List;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PointValues;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.index.SortedSetDocValues;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;

/**
 * Adds the index's events to a set of counts, one segment at a time, and reads as few of them as it
 * can. Lucene has already counted each whole segment: by value in its terms, and by time in its
 * tree of points. So with no filter but the time, only the two ends of a range are read.
 *
 * <p>For example, if 90 of a segment's 100 events match, and its terms say that a user has 30, this
 * reads the other 10. If 4 of those are that user's, the count is 26.
 */
record EventCounter(SnapshotReader reader, EventCounts counts) {

  void addEventsIn(TimeRange range) throws IOException {
    SegmentFilter filter = new SegmentFilter(reader, counts.request().filter().in(range));
    for (LeafReaderContext segment : reader.searcher().getIndexReader().leaves()) {
      reader.checkNotCancelled();
      FixedBitSet matches = filter.regularMatchesIn(segment);
      if (matches != null) {
        addSegment(segment.reader(), matches);
      }
    }
    for (int doc : reader.irregulars(range)) {
      reader.checkNotCancelled();
      PageLoader loader = new PageLoader(reader);
      loader.load(List.of(doc));
      counts.add(
          Redaction.redact(loader.toPage(range.to()), reader.redaction().visibility(), List.of()));
      reader.heap().releaseAll();
    }
  }

  private void addSegment(LeafReader segment, FixedBitSet matches) throws IOException {
    int count = matches.cardinality();
    counts.addToCount(count);
    for (EventAttribute attribute : counts.request().groupings().keySet()) {
      addGroups(attribute, segment, matches, count > segment.maxDoc() / 2);
    }
    if (counts.request().calendars().isEmpty()) {
      return;
    }
    PointValues seconds = segment.getPointValues(IndexFormat.SECOND);
    if (count == seconds.size()) {
      addIntervals(seconds.getPointTree());
    } else {
      addIntervals(DocValues.getSortedNumeric(segment, IndexFormat.SECOND), matches);
    }
  }

  private void addGroups(
      EventAttribute attribute, LeafReader segment, FixedBitSet matches, boolean areMost)
      throws IOException {
    String field = IndexFormat.fieldOf(attribute);
    SortedSetDocValues column = DocValues.getSortedSet(segment, field);
    Terms terms = Terms.getTerms(segment, field);
    if (!areMost || terms.size() != column.getValueCount()) {
      int[] matching = countByValue(column, matches);
      for (int value = 0; value < matching.length; value++) {
        if (matching[value] > 0) {
          addGroup(attribute, column.lookupOrd(value), matching[value]);
        }
      }
      return;
    }
    // The terms count deleted events too, and so do these.
    FixedBitSet others = matches.clone();
    others.flip(0, others.length());
    int[] notMatching = countByValue(column, others);
    // A keyword field's terms and its column have the same values, in the same order.
    TermsEnum values = terms.iterator();
    for (int leftOut : notMatching) {
      BytesRef value = values.next();
      if (values.docFreq() > leftOut) {
        addGroup(attribute, value, values.docFreq() - leftOut);
      }
    }
  }

  private static int[] countByValue(SortedSetDocValues column, FixedBitSet docs)
      throws IOException {
    int[] eventsByValue = new int[Math.toIntExact(column.getValueCount())];
    DocIdSetIterator events = new BitSetIterator(docs, 0);
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (column.advanceExact(events.docID())) {
        for (int left = column.docValueCount(); left > 0; left--) {
          eventsByValue[(int) column.nextOrd()]++;
        }
      }
    }
    return eventsByValue;
  }

  private void addGroup(EventAttribute attribute, BytesRef value, int events) {
    String key = value.utf8ToString();
    if (reader.redaction().showsId(attribute.kind(), key)) {
      counts.addToGroup(attribute, key, events);
    }
  }

  private void addIntervals(SortedNumericDocValues seconds, FixedBitSet matches)
      throws IOException {
    DocIdSetIterator events = new BitSetIterator(matches, 0);
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (seconds.advanceExact(events.docID())) {
        counts.addToIntervals(seconds.nextValue(), 1);
      }
    }
  }

  /** Goes down the tree only where an interval ends. */
  private void addIntervals(PointValues.PointTree node) throws IOException {
    long first = LongPoint.decodeDimension(node.getMinPackedValue(), 0);
    long last = LongPoint.decodeDimension(node.getMaxPackedValue(), 0);
    if (counts.countsAlike(first, last)) {
      counts.addToIntervals(first, Math.toIntExact(node.size()));
    } else if (node.moveToChild()) {
      do {
        addIntervals(node);
      } while (node.moveToSibling());
      node.moveToParent();
    } else {
      node.visitDocValues(new EachSecond(counts));
    }
  }

  private record EachSecond(EventCounts counts) implements PointValues.IntersectVisitor {
    @Override
    public void visit(int doc, byte[] second) {
      counts.addToIntervals(LongPoint.decodeDimension(second, 0), 1);
    }

    @Override
    public void visit(int doc) {
      throw new IllegalStateException("A point came with no value");
    }

    @Override
    public PointValues.Relation compare(byte[] min, byte[] max) {
      return PointValues.Relation.CELL_CROSSES_QUERY;
    }
  }
}
