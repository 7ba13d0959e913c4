package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The keys that each row of an {@link EventBlock} has in one dimension. Nearly every row has just
 * one key, so those are kept in a plain array. A row with no value has {@link KeyDictionary#NONE}.
 */
public final class KeyColumn {

  private static final int SEVERAL = Integer.MIN_VALUE;

  private int[] keys = {};

  /** The keys of the rows that are marked {@link #SEVERAL}, or null if no row is. */
  private int @Nullable [][] severalKeys;

  private boolean isConstant;

  /**
   * Prepares the column for another block. Every row must then be set, with a method or directly in
   * the array that is returned.
   */
  public int[] reset(int rows) {
    if (keys.length < rows) {
      keys = new int[Math.max(rows, 2 * keys.length)];
    }
    severalKeys = null;
    isConstant = false;
    return keys;
  }

  public void set(int row, int key) {
    keys[row] = key;
  }

  /** The keys must differ from one another, except that {@link KeyDictionary#NONE} may repeat. */
  public void setAll(int row, int[] rowKeys) {
    int[] present = new int[rowKeys.length];
    int count = 0;
    for (int key : rowKeys) {
      if (key != KeyDictionary.NONE) {
        present[count++] = key;
      }
    }
    if (count <= 1) {
      keys[row] = count == 0 ? KeyDictionary.NONE : present[0];
      return;
    }
    if (severalKeys == null) {
      severalKeys = new int[keys.length][];
    }
    keys[row] = SEVERAL;
    severalKeys[row] = Arrays.copyOf(present, count);
  }

  /** Gives every row the same key, in place of {@link #reset} and {@link #set}. */
  void fill(int rows, int key) {
    reset(rows);
    Arrays.fill(keys, 0, rows, key);
    isConstant = true;
  }

  /** Whether all the rows are known to have one and the same key. */
  boolean isConstant() {
    return isConstant;
  }

  boolean hasOneKeyPerRow() {
    return severalKeys == null;
  }

  int keyCount(int row) {
    return keys[row] == SEVERAL ? requireNonNull(severalKeys)[row].length : 1;
  }

  int key(int row, int index) {
    return keys[row] == SEVERAL ? requireNonNull(severalKeys)[row][index] : keys[row];
  }

  /** Each row's key. A row with several keys has a negative number. The array may be longer. */
  int[] onlyKeys() {
    return keys;
  }
}
