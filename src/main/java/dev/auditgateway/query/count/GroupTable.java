package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.query.EventAttribute;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Sorts events into the groups of one {@link Grouping}, and measures each group.
 *
 * <p>The groups are the leaves of a tree, which has a {@link GroupLevel} for each {@link
 * Dimension}. The subject comes first if there is one, then the interval, and then the attributes.
 * An event goes down the tree by its keys, and takes every branch where it has several. For
 * example, group by day and dataset these events: one on Monday that names the datasets A and B,
 * one on Monday that names A, and one on Tuesday that names none.
 *
 * <pre>
 * root --- Monday ---- A      2 events
 *      |           `-- B      1
 *      `-- Tuesday --- none   1
 * </pre>
 *
 * <p>Events arrive in blocks. If no event of a block has several keys, the whole block goes down
 * one level at a time, in loops over arrays.
 */
final class GroupTable {

  private final Grouping grouping;
  private final @Nullable Dimension subjects;
  private final @Nullable IntervalKeys intervals;
  private final Dimension[] dimensions;
  private final GroupLevel[] levels;
  private final GroupMeasures measures;
  private final List<EventAttribute> distinctAttributes;
  private final DistinctCounts[] distinctCounts;

  // The columns of the block that is being added, and the group that each row has reached.
  private final KeyColumn[] columns;
  private final KeyColumn[] distinctColumns;
  private int[] groupsByRow = {};

  /**
   * Creates an empty table.
   *
   * @param subjects the entities that each have their own groups, or null if there are none
   */
  GroupTable(
      Grouping grouping,
      @Nullable Dimension subjects,
      Function<EventAttribute, KeyDictionary> dictionaries,
      LongConsumer chargeBytes) {
    CalendarIntervals calendar = grouping.calendar();
    this.grouping = grouping;
    this.subjects = subjects;
    this.intervals = calendar == null ? null : new IntervalKeys(calendar, chargeBytes);
    List<Dimension> all = new ArrayList<>();
    if (subjects != null) {
      all.add(subjects);
    }
    if (intervals != null) {
      all.add(intervals);
    }
    grouping.by().forEach(attribute -> all.add(dictionaries.apply(attribute)));
    this.dimensions = all.toArray(Dimension[]::new);
    this.levels = all.stream().map(each -> new GroupLevel(chargeBytes)).toArray(GroupLevel[]::new);
    this.measures = new GroupMeasures(grouping.hasTimes(), chargeBytes);
    this.distinctAttributes = List.copyOf(grouping.distinct());
    this.distinctCounts =
        distinctAttributes.stream()
            .map(attribute -> new DistinctCounts(dictionaries.apply(attribute), chargeBytes))
            .toArray(DistinctCounts[]::new);
    this.columns = new KeyColumn[dimensions.length];
    this.distinctColumns = new KeyColumn[distinctCounts.length];
    measures.makeRoomFor(size());
  }

  /**
   * Adds the events from their totals alone, if this table needs no more than that.
   *
   * @return false if nothing was added, so that the events' blocks must be
   */
  boolean tryAddTotals(MatchingEvents events) {
    if (grouping.hasTimes() || distinctCounts.length > 0) {
      return false;
    }
    if (dimensions.length == 0) {
      measures.addCount(0, events.count());
      return true;
    }
    return dimensions.length == 1
        && dimensions[0] instanceof KeyDictionary dictionary
        && tryAddTotalsByValue(dictionary, events);
  }

  /**
   * An event has at most one actor, so the events that are left over have none. For an attribute
   * with several values, totals cannot tell how many events have none.
   */
  private boolean tryAddTotalsByValue(KeyDictionary dictionary, MatchingEvents events) {
    if (grouping.hasNullKeys() && dictionary.source() != EventAttribute.ACTOR) {
      return false;
    }
    int[] leftOver = {events.count()};
    boolean isCounted =
        events.tryCountByValue(
            dictionary.source(),
            (value, count) -> {
              addToKey(dictionary.keyOf(value), count);
              leftOver[0] -= count;
            });
    if (isCounted && grouping.hasNullKeys() && leftOver[0] > 0) {
      addToKey(KeyDictionary.NONE, leftOver[0]);
    }
    return isCounted;
  }

  private void addToKey(int key, int count) {
    int group = levels[0].child(0, key);
    measures.makeRoomFor(size());
    measures.addCount(group, count);
  }

  void add(EventBlock block) {
    if (hasTooManyIntervals()) {
      return;
    }
    Arrays.setAll(columns, depth -> dimensions[depth].keysOf(block));
    Arrays.setAll(distinctColumns, i -> distinctCounts[i].keysOf(block));
    int depth = 0;
    int group = 0;
    for (; depth < levels.length && columns[depth].isConstant(); depth++) {
      group = levels[depth].child(group, columns[depth].key(0, 0));
    }
    measures.makeRoomFor(size());
    if (depth == levels.length
        && distinctCounts.length == 0
        && !measures.needsTimes(group, block)) {
      measures.addCount(group, block.size());
    } else if (hasOneKeyPerRow()) {
      addRows(block, depth, group);
    } else {
      for (int row = 0; row < block.size(); row++) {
        addRow(block, row, depth, group);
      }
    }
  }

  private boolean hasOneKeyPerRow() {
    for (KeyColumn column : columns) {
      if (!column.hasOneKeyPerRow()) {
        return false;
      }
    }
    return true;
  }

  /** Takes all the rows down from a group that they share. */
  private void addRows(EventBlock block, int sharedDepth, int sharedGroup) {
    int rows = block.size();
    if (groupsByRow.length < rows) {
      groupsByRow = new int[Math.max(rows, 2 * groupsByRow.length)];
    }
    Arrays.fill(groupsByRow, 0, rows, sharedGroup);
    for (int depth = sharedDepth; depth < levels.length; depth++) {
      levels[depth].descend(groupsByRow, columns[depth].onlyKeys(), rows);
    }
    measures.makeRoomFor(size());
    measures.addRows(groupsByRow, block);
    for (int i = 0; i < distinctCounts.length; i++) {
      distinctCounts[i].addRows(groupsByRow, distinctColumns[i], rows);
    }
  }

  /** Takes one row down from the group, along the branch of each of its keys. */
  private void addRow(EventBlock block, int row, int depth, int group) {
    if (depth < levels.length) {
      for (int i = columns[depth].keyCount(row) - 1; i >= 0; i--) {
        addRow(block, row, depth + 1, levels[depth].child(group, columns[depth].key(row, i)));
      }
      return;
    }
    measures.makeRoomFor(size());
    measures.addRow(group, block, row);
    for (int i = 0; i < distinctCounts.length; i++) {
      distinctCounts[i].add(group, distinctColumns[i], row);
    }
  }

  /** Adds the groups of another table for the same grouping, which has counted other events. */
  void addAll(GroupTable other) {
    int[] groups = {0};
    for (int depth = 0; depth < levels.length; depth++) {
      GroupLevel theirs = other.levels[depth];
      int[] parents = groups;
      groups = new int[theirs.size()];
      for (int group = 0; group < groups.length; group++) {
        int key = dimensions[depth].translate(other.dimensions[depth], theirs.keyOf(group));
        groups[group] = levels[depth].child(parents[theirs.parentOf(group)], key);
      }
    }
    measures.makeRoomFor(size());
    for (int group = 0; group < groups.length; group++) {
      measures.addGroup(groups[group], other.measures, group);
    }
    for (int i = 0; i < distinctCounts.length; i++) {
      distinctCounts[i].addAll(other.distinctCounts[i], groups);
    }
  }

  /**
   * Counting stops once there are too many intervals. The table's query will be refused anyway, and
   * the minutes of a long log would use up the budget that other queries need. Subjects are never
   * stopped, since together they may have more intervals than any one of them has.
   */
  boolean hasTooManyIntervals() {
    return subjects == null && intervals != null && intervals.size() > grouping.maxIntervals();
  }

  Grouping grouping() {
    return grouping;
  }

  GroupMeasures measures() {
    return measures;
  }

  /** How many groups there are. They are numbered from 0. */
  int size() {
    return levels.length == 0 ? 1 : levels[levels.length - 1].size();
  }

  /** The key of the group's subject, or {@link KeyDictionary#NONE} if it has none. */
  int subjectOf(int group) {
    return subjects == null ? KeyDictionary.NONE : keyAt(0, group);
  }

  long startOf(int group) {
    return requireNonNull(intervals).startOf(keyAt(subjects == null ? 0 : 1, group));
  }

  long endOf(int group) {
    return requireNonNull(intervals).endOf(keyAt(subjects == null ? 0 : 1, group));
  }

  @Nullable String valueOf(int group, EventAttribute attribute) {
    int index = grouping.by().indexOf(attribute);
    if (index < 0) {
      return null;
    }
    int depth = levels.length - grouping.by().size() + index;
    return ((KeyDictionary) dimensions[depth]).valueOf(keyAt(depth, group));
  }

  int distinctCount(int group, EventAttribute attribute) {
    return distinctCounts[distinctAttributes.indexOf(attribute)].countOf(group);
  }

  /** Compares two groups by their intervals, and then by their values, with null last. */
  int compareKeys(int group, int otherGroup) {
    int order = 0;
    for (int depth = 0; depth < levels.length && order == 0; depth++) {
      order = dimensions[depth].compare(keyAt(depth, group), keyAt(depth, otherGroup));
    }
    return order;
  }

  private int keyAt(int depth, int group) {
    int ancestor = group;
    for (int level = levels.length - 1; level > depth; level--) {
      ancestor = levels[level].parentOf(ancestor);
    }
    return levels[depth].keyOf(ancestor);
  }
}
