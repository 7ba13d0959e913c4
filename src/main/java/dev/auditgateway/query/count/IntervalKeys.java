package dev.auditgateway.query.count;

import com.carrotsearch.hppc.LongArrayList;
import com.carrotsearch.hppc.LongIntHashMap;
import java.time.Instant;
import java.util.function.LongConsumer;

/**
 * Numbers the calendar intervals in which events fall, from 0. Calendar arithmetic is slow, but
 * events lie nearly in time order. So the last interval is remembered, and a block that lies within
 * one interval needs none of its events' times.
 */
final class IntervalKeys implements Dimension {

  private static final long INTERVAL_BYTES = 56;

  private final CalendarIntervals calendar;
  private final LongConsumer chargeBytes;
  private final LongIntHashMap keysByStart = new LongIntHashMap();
  private final LongArrayList starts = new LongArrayList();
  private final LongArrayList ends = new LongArrayList();
  private final KeyColumn column = new KeyColumn();
  private int lastKey;
  private long lastStart;
  private long lastEnd;

  IntervalKeys(CalendarIntervals calendar, LongConsumer chargeBytes) {
    this.calendar = calendar;
    this.chargeBytes = chargeBytes;
  }

  @Override
  public KeyColumn keysOf(EventBlock block) {
    int rows = block.size();
    if (!isInLastInterval(block)) {
      moveTo(block.second(0));
    }
    if (isInLastInterval(block)) {
      column.fill(rows, lastKey);
      return column;
    }
    column.reset(rows);
    for (int row = 0; row < rows; row++) {
      moveTo(block.second(row));
      column.set(row, lastKey);
    }
    return column;
  }

  private boolean isInLastInterval(EventBlock block) {
    return lastStart <= block.earliest() && block.latest() < lastEnd;
  }

  private void moveTo(long second) {
    if (lastStart <= second && second < lastEnd) {
      return;
    }
    Instant start = calendar.startOf(Instant.ofEpochSecond(second));
    lastStart = start.getEpochSecond();
    lastKey = keysByStart.getOrDefault(lastStart, size());
    if (lastKey == size()) {
      chargeBytes.accept(INTERVAL_BYTES);
      keysByStart.put(lastStart, lastKey);
      starts.add(lastStart);
      ends.add(calendar.next(start).getEpochSecond());
    }
    lastEnd = endOf(lastKey);
  }

  /** How many intervals have events. */
  int size() {
    return starts.size();
  }

  long startOf(int key) {
    return starts.get(key);
  }

  long endOf(int key) {
    return ends.get(key);
  }

  @Override
  public int translate(Dimension other, int otherKey) {
    moveTo(((IntervalKeys) other).startOf(otherKey));
    return lastKey;
  }

  @Override
  public int compare(int key, int otherKey) {
    return Long.compare(startOf(key), startOf(otherKey));
  }
}
