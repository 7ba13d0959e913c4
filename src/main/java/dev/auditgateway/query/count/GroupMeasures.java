package dev.auditgateway.query.count;

import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Each group's count and, if they are wanted, the times of its first and last events.
 *
 * <p>Reading an event's time costs more than counting it. So a time is read only if the block's
 * bounds reach beyond what is known of the event's group. For example, once a user has been seen in
 * January and in December, none of that user's events in a block of June needs its time.
 */
final class GroupMeasures {

  private final boolean hasTimes;
  private final LongConsumer chargeBytes;
  private int[] counts = {};
  private long[] firstSeconds = {};
  private long[] lastSeconds = {};

  GroupMeasures(boolean hasTimes, LongConsumer chargeBytes) {
    this.hasTimes = hasTimes;
    this.chargeBytes = chargeBytes;
  }

  /** Call this before adding to a group whose number is new. */
  void makeRoomFor(int groups) {
    int before = counts.length;
    if (groups <= before) {
      return;
    }
    int after = Math.max(groups, before * 3 / 2);
    chargeBytes.accept((after - before) * (Integer.BYTES + (hasTimes ? 2L * Long.BYTES : 0)));
    counts = Arrays.copyOf(counts, after);
    if (hasTimes) {
      firstSeconds = Arrays.copyOf(firstSeconds, after);
      lastSeconds = Arrays.copyOf(lastSeconds, after);
      Arrays.fill(firstSeconds, before, after, Long.MAX_VALUE);
      Arrays.fill(lastSeconds, before, after, Long.MIN_VALUE);
    }
  }

  /** Adds events whose times are not {@linkplain #needsTimes needed}. */
  void addCount(int group, int events) {
    counts[group] += events;
  }

  /** Whether an event of the block could be the group's first or last. */
  boolean needsTimes(int group, EventBlock block) {
    return hasTimes
        && (block.earliest() < firstSeconds[group] || block.latest() > lastSeconds[group]);
  }

  void addRow(int group, EventBlock block, int row) {
    counts[group]++;
    if (needsTimes(group, block)) {
      addTime(group, block.second(row));
    }
  }

  /** Adds each row of the block to the group at its index. This is quicker than {@link #addRow}. */
  void addRows(int[] groups, EventBlock block) {
    int size = block.size();
    for (int row = 0; row < size; row++) {
      counts[groups[row]]++;
    }
    if (hasTimes) {
      long earliest = block.earliest();
      long latest = block.latest();
      for (int row = nextNeedingTime(groups, 0, size, earliest, latest);
          row < size;
          row = nextNeedingTime(groups, row + 1, size, earliest, latest)) {
        addTime(groups[row], block.second(row));
      }
    }
  }

  /** The loop makes no calls, so that it compiles well. */
  private int nextNeedingTime(int[] groups, int from, int size, long earliest, long latest) {
    for (int row = from; row < size; row++) {
      if (earliest < firstSeconds[groups[row]] || latest > lastSeconds[groups[row]]) {
        return row;
      }
    }
    return size;
  }

  /** Adds the events of one of the other's groups to one of these groups. */
  void addGroup(int group, GroupMeasures other, int otherGroup) {
    counts[group] += other.count(otherGroup);
    if (hasTimes && other.count(otherGroup) > 0) {
      addTime(group, other.firstSecond(otherGroup));
      addTime(group, other.lastSecond(otherGroup));
    }
  }

  private void addTime(int group, long second) {
    firstSeconds[group] = Math.min(firstSeconds[group], second);
    lastSeconds[group] = Math.max(lastSeconds[group], second);
  }

  int count(int group) {
    return counts[group];
  }

  long firstSecond(int group) {
    return firstSeconds[group];
  }

  long lastSecond(int group) {
    return lastSeconds[group];
  }
}
