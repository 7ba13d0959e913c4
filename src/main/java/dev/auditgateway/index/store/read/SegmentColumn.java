package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.read.PackedColumn.FIRST_ORDINAL;
import static dev.auditgateway.index.store.read.PackedColumn.SEVERAL_VALUES;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.count.KeyColumn;
import dev.auditgateway.query.count.KeyDictionary;
import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedSetDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Reads one attribute of a segment's matching events as a dictionary's keys. A value that the
 * caller may not see gets no key.
 *
 * <p>Lucene numbers each segment's values with <i>ordinals</i>, so a string is looked up once for
 * the segment and not for each event. The ordinals come from a {@link PackedColumn}. Lucene is
 * asked only about a document that has several values, or if there is no packed column.
 */
final class SegmentColumn {

  /** Marks a row that Lucene must be asked about. */
  private static final int UNKNOWN = -1;

  /** With this many matches for each value, nearly every value occurs among them. */
  private static final int MATCHES_PER_VALUE = 4;

  private final LeafReader segment;
  private final String field;
  private final @Nullable PackedColumn packed;
  private final int[] keysByCode;
  private final int[] codes = new int[SegmentBlocks.BLOCK_DOCS];
  private final KeyColumn column = new KeyColumn();
  private SortedSetDocValues values;
  private int blockInColumn = -1;

  SegmentColumn(
      LeafReader segment,
      FixedBitSet matches,
      int matchCount,
      KeyDictionary dictionary,
      SnapshotReader reader)
      throws IOException {
    this.segment = segment;
    this.field = IndexFormat.fieldOf(dictionary.source());
    this.values = DocValues.getSortedSet(segment, field);
    this.packed =
        reader
            .columns()
            .get(
                segment,
                field,
                matchCount,
                PackedColumn.class,
                () -> new PackedColumn(segment, field));
    int ordinals = Math.toIntExact(values.getValueCount());
    int[] uses =
        matchCount / MATCHES_PER_VALUE < ordinals ? countByOrdinal(segment, field, matches) : null;
    this.keysByCode = new int[FIRST_ORDINAL + ordinals];
    Arrays.fill(keysByCode, KeyDictionary.NONE);
    keysByCode[SEVERAL_VALUES] = UNKNOWN;
    // Lucene looks ordinals up far sooner in their order than at random.
    for (int ordinal = 0; ordinal < ordinals; ordinal++) {
      if (uses == null || uses[ordinal] > 0) {
        String value = values.lookupOrd(ordinal).utf8ToString();
        if (reader.redaction().showsId(dictionary.source().kind(), value)) {
          keysByCode[FIRST_ORDINAL + ordinal] = dictionary.keyOf(value);
        }
      }
    }
  }

  /** How many of the documents have each value, by Lucene's own column. */
  static int[] countByOrdinal(LeafReader segment, String field, FixedBitSet docs)
      throws IOException {
    SortedSetDocValues values = DocValues.getSortedSet(segment, field);
    int[] eventsByOrdinal = new int[Math.toIntExact(values.getValueCount())];
    DocIdSetIterator events = new BitSetIterator(docs, 0);
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      if (values.advanceExact(events.docID())) {
        for (int left = values.docValueCount(); left > 0; left--) {
          eventsByOrdinal[(int) values.nextOrd()]++;
        }
      }
    }
    return eventsByOrdinal;
  }

  /** The keys of the block at which the blocks now stand. */
  KeyColumn read(SegmentBlocks blocks) throws IOException {
    if (blocks.number() == blockInColumn) {
      return column;
    }
    blockInColumn = blocks.number();
    int size = blocks.size();
    int[] keys = column.reset(size);
    if (packed == null) {
      Arrays.fill(keys, 0, size, UNKNOWN);
    } else {
      packed.decode(blockInColumn, codes);
      if (toKeys(blocks.offsets(), size, keys)) {
        return column;
      }
    }
    for (int row = 0; row < size; row++) {
      if (keys[row] == UNKNOWN) {
        readFromLucene(row, blocks.doc(row));
      }
    }
    return column;
  }

  /** Returns whether every key is known. The loop makes no calls, so that it compiles well. */
  private boolean toKeys(int[] offsets, int size, int[] keys) {
    int signs = 0;
    for (int row = 0; row < size; row++) {
      int key = keysByCode[codes[offsets[row]]];
      keys[row] = key;
      signs |= key;
    }
    return signs >= 0;
  }

  private void readFromLucene(int row, int doc) throws IOException {
    if (values.docID() > doc) {
      values = DocValues.getSortedSet(segment, field); // Lucene's column only moves forward.
    }
    int count = values.advanceExact(doc) ? values.docValueCount() : 0;
    if (count <= 1) {
      column.set(row, count == 0 ? KeyDictionary.NONE : nextKey());
      return;
    }
    int[] keys = new int[count];
    for (int i = 0; i < count; i++) {
      keys[i] = nextKey();
    }
    column.setAll(row, keys);
  }

  private int nextKey() throws IOException {
    return keysByCode[FIRST_ORDINAL + (int) values.nextOrd()];
  }
}
