package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.MatchingEvents;
import dev.auditgateway.query.count.Timeline;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.function.ObjIntConsumer;
import org.apache.lucene.document.LongPoint;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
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
 * The matching events of one segment, as the caller may see them. A count reads a segment's values
 * only through this class, which leaves out every value that the caller's grants hide.
 *
 * <p>This class reads as few events as it can. Lucene has already counted each whole segment: by
 * value in its terms, and by time in its tree of points. So if a filter has only a time range, only
 * the segments at the two ends of that range are read event by event.
 *
 * <p>For example, 90 of a segment's 100 events match, and the terms say that a user has 30 events.
 * Only the other 10 events are read. If 4 of those are that user's, the user's count is 26.
 */
final class SegmentEvents implements MatchingEvents {

  private final LeafReader segment;
  private final FixedBitSet matches;
  private final int count;
  private final Redaction redaction;

  /** The matches are document numbers within the segment, and must include no hidden event. */
  SegmentEvents(LeafReader segment, FixedBitSet matches, Redaction redaction) {
    this.segment = segment;
    this.matches = matches;
    this.count = matches.cardinality();
    this.redaction = redaction;
  }

  @Override
  public int count() {
    return count;
  }

  @Override
  public void countByValue(EventAttribute attribute, ObjIntConsumer<String> tally) {
    try {
      countStoredValues(
          IndexFormat.fieldOf(attribute),
          (stored, events) -> {
            String value = stored.utf8ToString();
            if (redaction.showsId(attribute.kind(), value)) {
              tally.accept(value, events);
            }
          });
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private void countStoredValues(String field, ObjIntConsumer<BytesRef> tally) throws IOException {
    SortedSetDocValues column = DocValues.getSortedSet(segment, field);
    Terms terms = Terms.getTerms(segment, field);
    if (count <= segment.maxDoc() / 2 || terms.size() != column.getValueCount()) {
      int[] matching = countByOrdinal(column, matches);
      for (int ordinal = 0; ordinal < matching.length; ordinal++) {
        if (matching[ordinal] > 0) {
          tally.accept(column.lookupOrd(ordinal), matching[ordinal]);
        }
      }
      return;
    }
    // Most events match, so subtract the others from each term's total. The totals include deleted
    // events, and so does the set of others.
    FixedBitSet others = matches.clone();
    others.flip(0, others.length());
    // A keyword field's terms and its column have the same values, in the same order.
    TermsEnum values = terms.iterator();
    for (int leftOut : countByOrdinal(column, others)) {
      BytesRef value = values.next();
      if (values.docFreq() > leftOut) {
        tally.accept(value, values.docFreq() - leftOut);
      }
    }
  }

  private static int[] countByOrdinal(SortedSetDocValues column, FixedBitSet docs)
      throws IOException {
    int[] eventsByOrdinal = new int[Math.toIntExact(column.getValueCount())];
    DocIdSetIterator events = new BitSetIterator(docs, 0);
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (column.advanceExact(events.docID())) {
        for (int left = column.docValueCount(); left > 0; left--) {
          eventsByOrdinal[(int) column.nextOrd()]++;
        }
      }
    }
    return eventsByOrdinal;
  }

  @Override
  public void countByTime(Timeline timeline) {
    try {
      PointValues seconds = segment.getPointValues(IndexFormat.SECOND);
      if (count == seconds.size()) {
        addWholeTree(seconds.getPointTree(), timeline);
      } else {
        addEachMatch(timeline);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private void addEachMatch(Timeline timeline) throws IOException {
    SortedNumericDocValues seconds = DocValues.getSortedNumeric(segment, IndexFormat.SECOND);
    DocIdSetIterator events = new BitSetIterator(matches, 0);
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (seconds.advanceExact(events.docID())) {
        timeline.add(seconds.nextValue(), 1);
      }
    }
  }

  /** Adds every event under the node, and goes down the tree only where an interval ends. */
  private static void addWholeTree(PointValues.PointTree node, Timeline timeline)
      throws IOException {
    long first = LongPoint.decodeDimension(node.getMinPackedValue(), 0);
    long last = LongPoint.decodeDimension(node.getMaxPackedValue(), 0);
    if (timeline.countsAlike(first, last)) {
      timeline.add(first, Math.toIntExact(node.size()));
    } else if (node.moveToChild()) {
      do {
        addWholeTree(node, timeline);
      } while (node.moveToSibling());
      node.moveToParent();
    } else {
      node.visitDocValues(new EachSecond(timeline));
    }
  }

  private record EachSecond(Timeline timeline) implements PointValues.IntersectVisitor {
    @Override
    public void visit(int doc, byte[] second) {
      timeline.add(LongPoint.decodeDimension(second, 0), 1);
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
