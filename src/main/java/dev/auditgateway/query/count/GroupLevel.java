package dev.auditgateway.query.count;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.LongIntHashMap;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Splits the groups of the level above by one more dimension. Each pair of a <i>parent</i> group
 * and a key that occurs gets the next group number, from 0.
 *
 * <p>Keys are small, so each parent has an array of its children, indexed by key. With many parents
 * and many keys, such arrays would be huge and nearly empty. So once they have reached a limit they
 * stop growing, and the pairs that they have no place for go in a hash map.
 */
final class GroupLevel {

  private static final int MAX_ARRAY_SLOTS = 1 << 20;

  // These allow for the room that lists and maps keep spare, and for their copies as they grow.
  private static final long GROUP_BYTES = 16;
  private static final long MAP_ENTRY_BYTES = 48;
  private static final long ARRAY_BYTES = 24;

  private static final int[] NO_CHILDREN = {};

  private final LongConsumer chargeBytes;
  private final IntArrayList parents = new IntArrayList();
  private final IntArrayList keys = new IntArrayList();
  private final LongIntHashMap overflow = new LongIntHashMap();

  /** By parent and key, one more than the child's number, so that 0 can mean no child. */
  private int[][] children = {};

  private int arraySlots;

  GroupLevel(LongConsumer chargeBytes) {
    this.chargeBytes = chargeBytes;
  }

  /** Replaces each row's group with that group's child for the row's key. */
  void descend(int[] groups, int[] rowKeys, int rows) {
    for (int row = descendKnown(groups, rowKeys, 0, rows);
        row < rows;
        row = descendKnown(groups, rowKeys, row + 1, rows)) {
      groups[row] = child(groups[row], rowKeys[row]);
    }
  }

  /**
   * Descends as far as the first row whose child is not in an array, and returns that row. The loop
   * makes no calls, so that it compiles well.
   */
  private int descendKnown(int[] groups, int[] rowKeys, int from, int rows) {
    for (int row = from; row < rows; row++) {
      int child = knownChild(groups[row], rowKeys[row]);
      if (child < 0) {
        return row;
      }
      groups[row] = child;
    }
    return rows;
  }

  private int knownChild(int parent, int key) {
    return parent < children.length && key < children[parent].length
        ? children[parent][key] - 1
        : -1;
  }

  /** Returns the number of the parent's child for the key, and creates that child if it is new. */
  int child(int parent, int key) {
    int child = knownChild(parent, key);
    return child >= 0 ? child : findOrAdd(parent, key);
  }

  private int findOrAdd(int parent, int key) {
    int[] known = parent < children.length ? children[parent] : NO_CHILDREN;
    int[] slots = key < known.length || arraySlots > MAX_ARRAY_SLOTS ? known : grow(parent, key);
    if (key < slots.length) {
      slots[key] = add(parent, key) + 1;
      return slots[key] - 1;
    }
    long pair = (long) parent << Integer.SIZE | key;
    int index = overflow.indexOf(pair);
    if (overflow.indexExists(index)) {
      return overflow.indexGet(index);
    }
    chargeBytes.accept(MAP_ENTRY_BYTES);
    int child = add(parent, key);
    overflow.indexInsert(index, pair, child);
    return child;
  }

  private int[] grow(int parent, int key) {
    int parentsBefore = children.length;
    if (parent >= parentsBefore) {
      int parentsAfter = Math.max(parent + 1, parentsBefore * 3 / 2);
      chargeBytes.accept(ARRAY_BYTES * (parentsAfter - parentsBefore));
      children = Arrays.copyOf(children, parentsAfter);
      Arrays.fill(children, parentsBefore, parentsAfter, NO_CHILDREN);
    }
    int before = children[parent].length;
    int after = Math.max(key + 1, before * 3 / 2);
    chargeBytes.accept((long) Integer.BYTES * (after - before));
    arraySlots += after - before;
    children[parent] = Arrays.copyOf(children[parent], after);
    return children[parent];
  }

  private int add(int parent, int key) {
    chargeBytes.accept(GROUP_BYTES);
    parents.add(parent);
    keys.add(key);
    return size() - 1;
  }

  int size() {
    return keys.size();
  }

  int parentOf(int group) {
    return parents.get(group);
  }

  int keyOf(int group) {
    return keys.get(group);
  }
}
