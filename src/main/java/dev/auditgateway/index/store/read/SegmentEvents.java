package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.count.EventBlock;
import dev.auditgateway.query.count.MatchingEvents;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.FixedBitSet;

/**
 * The matching events of one segment, as the caller may see them. This class and {@link
 * SegmentColumn} are the only ways in which a count reads a segment's values, and both leave out
 * every value that the caller's grants hide.
 *
 * <p>Lucene's terms already say how many of a segment's events have each value. So if most events
 * match, a plain count by value reads only the others. For example, 90 of a segment's 100 events
 * match, and the terms say that a user has 30 events. If 4 of the other 10 are that user's, the
 * user's count is 26.
 */
final class SegmentEvents implements MatchingEvents {

  /** Reading an event from Lucene costs about as much as reading this many from the cache. */
  private static final int LUCENE_READ_COST = 4;

  private final LeafReader segment;
  private final FixedBitSet matches;
  private final int count;
  private final SnapshotReader reader;

  /** The matches are document numbers within the segment, and must include no hidden event. */
  SegmentEvents(LeafReader segment, FixedBitSet matches, SnapshotReader reader) {
    this.segment = segment;
    this.matches = matches;
    this.count = matches.cardinality();
    this.reader = reader;
  }

  @Override
  public int count() {
    return count;
  }

  @Override
  public void forEachBlock(Consumer<EventBlock> consumer) {
    SegmentBlocks blocks = new SegmentBlocks(segment, matches, count, reader);
    while (blocks.next()) {
      reader.checkNotCancelled();
      consumer.accept(blocks);
    }
  }

  @Override
  public boolean tryCountByValue(EventAttribute attribute, ObjIntConsumer<String> tally) {
    if (segment.maxDoc() - count > count / LUCENE_READ_COST) {
      return false;
    }
    try {
      String field = IndexFormat.fieldOf(attribute);
      Terms terms = Terms.getTerms(segment, field);
      if (terms.size() != DocValues.getSortedSet(segment, field).getValueCount()) {
        return false;
      }
      // The others include the deleted events, as the terms' totals do.
      FixedBitSet others = matches.clone();
      others.flip(0, others.length());
      // A keyword field's terms and its column have the same values, in the same order.
      TermsEnum values = terms.iterator();
      for (int leftOut : SegmentColumn.countByOrdinal(segment, field, others)) {
        String value = values.next().utf8ToString();
        if (values.docFreq() > leftOut && reader.redaction().showsId(attribute.kind(), value)) {
          tally.accept(value, values.docFreq() - leftOut);
        }
      }
      return true;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
