package dev.auditgateway.query.count;

import com.carrotsearch.hppc.LongHashSet;
import com.carrotsearch.hppc.cursors.LongCursor;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.LongConsumer;

/**
 * Counts exactly how many different values of one attribute each group has. Each group has a bit
 * for each key. As in {@link GroupLevel}, those arrays stop growing at a limit, and the pairs of a
 * group and a key that they have no place for go in a hash set.
 */
final class DistinctCounts {

  private static final int MAX_WORDS = 1 << 20;
  private static final long GROUP_BYTES = 24;
  private static final long SET_ENTRY_BYTES = 32;
  private static final long[] NO_BITS = {};

  private final KeyDictionary dictionary;
  private final LongConsumer chargeBytes;
  private final LongHashSet overflow = new LongHashSet();
  private long[][] bitsByGroup = {};
  private int[] counts = {};
  private int words;

  DistinctCounts(KeyDictionary dictionary, LongConsumer chargeBytes) {
    this.dictionary = dictionary;
    this.chargeBytes = chargeBytes;
  }

  KeyColumn keysOf(EventBlock block) {
    return block.keysIn(dictionary);
  }

  /** Notes that the group has each of the row's values. */
  void add(int group, KeyColumn column, int row) {
    for (int i = column.keyCount(row) - 1; i >= 0; i--) {
      add(group, column.key(row, i));
    }
  }

  /** Notes the values of each row for the group at the row's index. */
  void addRows(int[] groups, KeyColumn column, int rows) {
    int[] keys = column.onlyKeys();
    for (int row = nextUnknown(groups, keys, 0, rows);
        row < rows;
        row = nextUnknown(groups, keys, row + 1, rows)) {
      add(groups[row], column, row);
    }
  }

  /** The loop makes no calls, so that it compiles well. */
  private int nextUnknown(int[] groups, int[] keys, int from, int rows) {
    for (int row = from; row < rows; row++) {
      if (!hasBit(groups[row], keys[row])) {
        return row;
      }
    }
    return rows;
  }

  /** Adds the other's values. The array gives the group here for each of the other's groups. */
  void addAll(DistinctCounts other, int[] groups) {
    for (int group = 0; group < other.counts.length; group++) {
      BitSet keys = BitSet.valueOf(other.bitsByGroup[group]);
      for (int key = keys.nextSetBit(0); key >= 0; key = keys.nextSetBit(key + 1)) {
        add(groups[group], dictionary.translate(other.dictionary, key));
      }
    }
    for (LongCursor pair : other.overflow) {
      int group = (int) (pair.value >>> Integer.SIZE);
      add(groups[group], dictionary.translate(other.dictionary, (int) pair.value));
    }
  }

  /** A negative key, which marks a row with several keys, has no bit. */
  private boolean hasBit(int group, int key) {
    long[] bits = group < bitsByGroup.length ? bitsByGroup[group] : NO_BITS;
    int word = key >>> 6;
    return word < bits.length && (bits[word] & 1L << key) != 0;
  }

  private void add(int group, int key) {
    if (hasBit(group, key)) {
      return;
    }
    makeRoomFor(group);
    int word = key / Long.SIZE;
    int before = bitsByGroup[group].length;
    if (word >= before && words <= MAX_WORDS) {
      int after = dictionary.keyLimit() / Long.SIZE + 1;
      chargeBytes.accept((long) Long.BYTES * (after - before));
      words += after - before;
      bitsByGroup[group] = Arrays.copyOf(bitsByGroup[group], after);
    }
    if (word < bitsByGroup[group].length) {
      bitsByGroup[group][word] |= 1L << key;
    } else if (overflow.add((long) group << Integer.SIZE | key)) {
      chargeBytes.accept(SET_ENTRY_BYTES);
    } else {
      return;
    }
    if (key != KeyDictionary.NONE) {
      counts[group]++;
    }
  }

  private void makeRoomFor(int group) {
    int before = counts.length;
    if (group >= before) {
      int after = Math.max(group + 1, before * 3 / 2);
      chargeBytes.accept(GROUP_BYTES * (after - before));
      counts = Arrays.copyOf(counts, after);
      bitsByGroup = Arrays.copyOf(bitsByGroup, after);
      Arrays.fill(bitsByGroup, before, after, NO_BITS);
    }
  }

  int countOf(int group) {
    return group < counts.length ? counts[group] : 0;
  }
}
