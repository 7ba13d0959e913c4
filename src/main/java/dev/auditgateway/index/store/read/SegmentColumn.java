package dev.auditgateway.index.store.read;

import static dev.auditgateway.index.store.read.PackedColumn.FIRST_ORDINAL;
import static dev.auditgateway.index.store.read.PackedColumn.NO_VALUE;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.count.KeyColumn;
import dev.auditgateway.query.count.KeyDictionary;
import java.io.IOException;
import java.util.Arrays;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.SortedSetDocValues;
import org.jspecify.annotations.Nullable;

/**
 * Reads one attribute of a segment's events as a dictionary's keys. A value that the caller may not
 * see gets no key.
 *
 * <p>Lucene numbers each segment's values with <i>ordinals</i>, so a string is looked up once for
 * the segment and not for each event. The ordinals come from a {@link PackedColumn}. Lucene is
 * asked only about a document that has several values, or if there is no packed column.
 */
final class SegmentColumn {

  /** Marks a code whose key has not been looked up, or that has no single key. */
  private static final int UNKNOWN = -1;

  /** Looking up one ordinal costs about as much as reading this many in their order. */
  private static final int SEEK_COST = 8;

  private final KeyDictionary dictionary;
  private final Redaction redaction;
  private final LeafReader segment;
  private final String field;
  private final @Nullable PackedColumn packed;
  private final int[] codes = new int[SegmentBlocks.BLOCK_DOCS];
  private final int[] keysByCode;
  private final KeyColumn column = new KeyColumn();
  private SortedSetDocValues values;
  private int blockInColumn = -1;

  /** The number of matches says how many of the segment's events will be read. */
  SegmentColumn(
      LeafReader segment,
      KeyDictionary dictionary,
      int matches,
      Redaction redaction,
      ColumnCache cache)
      throws IOException {
    this.segment = segment;
    this.field = IndexFormat.fieldOf(dictionary.source());
    this.dictionary = dictionary;
    this.redaction = redaction;
    this.values = DocValues.getSortedSet(segment, field);
    this.packed =
        cache.get(
            segment, field, matches, PackedColumn.class, () -> new PackedColumn(segment, field));
    int ordinals = Math.toIntExact(values.getValueCount());
    this.keysByCode = new int[FIRST_ORDINAL + ordinals];
    Arrays.fill(keysByCode, UNKNOWN);
    keysByCode[NO_VALUE] = KeyDictionary.NONE;
    if (matches > ordinals / SEEK_COST) {
      for (int ordinal = 0; ordinal < ordinals; ordinal++) {
        keyOf(ordinal);
      }
    }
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
      column.set(row, count == 0 ? KeyDictionary.NONE : keyOf((int) values.nextOrd()));
      return;
    }
    int[] keys = new int[count];
    for (int i = 0; i < count; i++) {
      keys[i] = keyOf((int) values.nextOrd());
    }
    column.setAll(row, keys);
  }

  private int keyOf(int ordinal) throws IOException {
    int code = FIRST_ORDINAL + ordinal;
    if (keysByCode[code] == UNKNOWN) {
      String value = values.lookupOrd(ordinal).utf8ToString();
      boolean isShown = redaction.showsId(dictionary.source().kind(), value);
      keysByCode[code] = isShown ? dictionary.keyOf(value) : KeyDictionary.NONE;
    }
    return keysByCode[code];
  }
}
