package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.read.SegmentBlocks.BLOCK_DOCS;

import java.io.IOException;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedSetDocValues;
import org.apache.lucene.util.Accountable;
import org.apache.lucene.util.RamUsageEstimator;
import org.apache.lucene.util.packed.PackedInts;

/**
 * A copy of one of a segment's columns that can be read a block at a time. Lucene's own column
 * costs several virtual calls for each document, which is most of a count's time.
 *
 * <p>Each document has a <i>code</i> of as few bits as will do. The code says that the document has
 * no value, or several values, or else it gives Lucene's ordinal for the only value.
 */
final class PackedColumn implements Accountable {

  static final int NO_VALUE = 0;
  static final int SEVERAL_VALUES = 1;
  static final int FIRST_ORDINAL = 2;

  private static final PackedInts.Format FORMAT = PackedInts.Format.PACKED;

  private final PackedInts.Decoder decoder;
  private final int iterationsPerBlock;
  private final int wordsPerBlock;
  private final long[] words;

  PackedColumn(LeafReader segment, String field) throws IOException {
    SortedSetDocValues values = DocValues.getSortedSet(segment, field);
    int bits = PackedInts.bitsRequired(FIRST_ORDINAL + values.getValueCount() - 1);
    PackedInts.Encoder encoder = PackedInts.getEncoder(FORMAT, PackedInts.VERSION_CURRENT, bits);
    this.decoder = PackedInts.getDecoder(FORMAT, PackedInts.VERSION_CURRENT, bits);
    this.iterationsPerBlock = BLOCK_DOCS / decoder.longValueCount();
    this.wordsPerBlock = BLOCK_DOCS * bits / Long.SIZE;
    int blocks = SegmentBlocks.countIn(segment);
    this.words = new long[blocks * wordsPerBlock];
    int[] codes = new int[BLOCK_DOCS];
    for (int block = 0; block < blocks; block++) {
      readCodes(values, block * BLOCK_DOCS, segment.maxDoc(), codes);
      encoder.encode(codes, 0, words, block * wordsPerBlock, iterationsPerBlock);
    }
  }

  private static void readCodes(SortedSetDocValues values, int firstDoc, int maxDoc, int[] codes)
      throws IOException {
    for (int i = 0; i < codes.length; i++) {
      if (firstDoc + i >= maxDoc || !values.advanceExact(firstDoc + i)) {
        codes[i] = NO_VALUE;
      } else {
        codes[i] =
            values.docValueCount() > 1 ? SEVERAL_VALUES : FIRST_ORDINAL + (int) values.nextOrd();
      }
    }
  }

  /** Fills the array with the codes of all the block's documents. */
  void decode(int block, int[] codes) {
    decoder.decode(words, block * wordsPerBlock, codes, 0, iterationsPerBlock);
  }

  @Override
  public long ramBytesUsed() {
    return RamUsageEstimator.sizeOf(words);
  }
}
