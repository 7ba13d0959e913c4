package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.count.EventBlock;
import dev.auditgateway.query.count.KeyColumn;
import dev.auditgateway.query.count.KeyDictionary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Steps through a segment's matching events, one block of documents at a time. Nothing is read
 * until it is asked for, so a block that is counted whole costs only the counting of its bits.
 *
 * <p>The last few blocks come first, backward, and then the rest from the start. Most groups' last
 * and first events are thus found early, and the blocks in between need hardly any event's time.
 */
final class SegmentBlocks implements EventBlock {

  static final int BLOCK_DOCS = 1024;

  private static final int BLOCK_WORDS = BLOCK_DOCS / Long.SIZE;
  private static final int BLOCKS_READ_BACKWARD = 32;
  private static final int[] EVERY_OFFSET = IntStream.range(0, BLOCK_DOCS).toArray();

  private final LeafReader segment;
  private final FixedBitSet matches;
  private final long[] matchWords;
  private final int matchCount;
  private final int blocks;
  private final SnapshotReader reader;
  private final Map<KeyDictionary, SegmentColumn> columns = new HashMap<>();
  private final int[] offsets = new int[BLOCK_DOCS];
  private boolean areOffsetsListed;
  private int blocksPassed;
  private int block;
  private int size;
  private boolean areTimesOpen;
  private @Nullable BlockTimes times;
  private @Nullable SortedNumericDocValues seconds;

  SegmentBlocks(LeafReader segment, FixedBitSet matches, int matchCount, SnapshotReader reader) {
    this.segment = segment;
    this.matches = matches;
    this.matchWords = matches.getBits();
    this.matchCount = matchCount;
    this.blocks = countIn(segment);
    this.reader = reader;
  }

  static int countIn(LeafReader segment) {
    return (segment.maxDoc() + BLOCK_DOCS - 1) / BLOCK_DOCS;
  }

  /** Moves to the next block that has a match, or returns false if there is none. */
  boolean next() {
    size = 0;
    areOffsetsListed = false;
    while (size == 0 && blocksPassed < blocks) {
      int step = blocksPassed++;
      block = step < BLOCKS_READ_BACKWARD ? blocks - 1 - step : step - BLOCKS_READ_BACKWARD;
      for (int word = block * BLOCK_WORDS; word < endWord(); word++) {
        size += Long.bitCount(matchWords[word]);
      }
    }
    return size > 0;
  }

  private int endWord() {
    return Math.min((block + 1) * BLOCK_WORDS, matchWords.length);
  }

  /** Blocks are numbered from 0, whether or not they have a match. */
  int number() {
    return block;
  }

  /** Each row's document, counted from the block's first document. */
  int[] offsets() {
    if (size == BLOCK_DOCS) {
      return EVERY_OFFSET;
    }
    if (!areOffsetsListed) {
      listOffsets();
      areOffsetsListed = true;
    }
    return offsets;
  }

  private void listOffsets() {
    int row = 0;
    for (int word = block * BLOCK_WORDS; word < endWord(); word++) {
      long bits = matchWords[word];
      int first = word % BLOCK_WORDS * Long.SIZE;
      for (int end = row + Long.bitCount(bits); row < end; row++) {
        offsets[row] = first + Long.numberOfTrailingZeros(bits);
        bits &= bits - 1;
      }
    }
  }

  int doc(int row) {
    return block * BLOCK_DOCS + offsets()[row];
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public long earliest() {
    BlockTimes bounds = times();
    return bounds == null ? Long.MIN_VALUE : bounds.earliestIn(block);
  }

  @Override
  public long latest() {
    BlockTimes bounds = times();
    return bounds == null ? Long.MAX_VALUE : bounds.latestIn(block);
  }

  private @Nullable BlockTimes times() {
    if (!areTimesOpen) {
      areTimesOpen = true;
      times =
          reader
              .columns()
              .get(
                  segment,
                  IndexFormat.SECOND,
                  matchCount,
                  BlockTimes.class,
                  () -> new BlockTimes(segment));
    }
    return times;
  }

  @Override
  public long second(int row) {
    int doc = doc(row);
    try {
      // Lucene's column only moves forward.
      if (seconds == null || seconds.docID() > doc) {
        seconds = DocValues.getSortedNumeric(segment, IndexFormat.SECOND);
      }
      if (!seconds.advanceExact(doc)) {
        throw new IOException("An event has no time");
      }
      return seconds.nextValue();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public KeyColumn keysIn(KeyDictionary dictionary) {
    try {
      SegmentColumn column = columns.get(dictionary);
      if (column == null) {
        column = new SegmentColumn(segment, matches, matchCount, dictionary, reader);
        columns.put(dictionary, column);
      }
      return column.read(this);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
