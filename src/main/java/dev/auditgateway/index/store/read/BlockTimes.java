package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Accountable;
import org.apache.lucene.util.RamUsageEstimator;

/**
 * The earliest and the latest second in each block of a segment, which databases call a zone map.
 * Events lie nearly in time order, so these bounds are close together. They are right whatever the
 * order.
 */
final class BlockTimes implements Accountable {

  private final long[] earliest;
  private final long[] latest;

  BlockTimes(LeafReader segment) throws IOException {
    int blocks = SegmentBlocks.countIn(segment);
    this.earliest = new long[blocks];
    this.latest = new long[blocks];
    Arrays.fill(earliest, Long.MAX_VALUE);
    Arrays.fill(latest, Long.MIN_VALUE);
    SortedNumericDocValues seconds = DocValues.getSortedNumeric(segment, IndexFormat.SECOND);
    for (int doc = seconds.nextDoc();
        doc != DocIdSetIterator.NO_MORE_DOCS;
        doc = seconds.nextDoc()) {
      int block = doc / SegmentBlocks.BLOCK_DOCS;
      long second = seconds.nextValue();
      earliest[block] = Math.min(earliest[block], second);
      latest[block] = Math.max(latest[block], second);
    }
  }

  long earliestIn(int block) {
    return earliest[block];
  }

  long latestIn(int block) {
    return latest[block];
  }

  @Override
  public long ramBytesUsed() {
    return 2 * RamUsageEstimator.sizeOf(earliest);
  }
}
