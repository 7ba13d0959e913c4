package dev.auditgateway.query.count;

import dev.auditgateway.model.TimeRange;
import java.util.List;

/** The dimension of subjects that each count only the events of a time range of their own. */
final class SubjectPeriods implements Dimension {

  private final KeyDictionary subjects;
  private final TimeRange[] rangesByKey;
  private final KeyColumn column = new KeyColumn();

  SubjectPeriods(KeyDictionary subjects, List<CountRequest.Subject> periods) {
    this.subjects = subjects;
    this.rangesByKey = new TimeRange[subjects.keyLimit()];
    periods.forEach(subject -> rangesByKey[subjects.keyOf(subject.id())] = subject.range());
  }

  @Override
  public KeyColumn keysOf(EventBlock block) {
    KeyColumn named = subjects.keysOf(block);
    column.reset(block.size());
    for (int row = 0; row < block.size(); row++) {
      int[] keys = new int[named.keyCount(row)];
      for (int i = 0; i < keys.length; i++) {
        int key = named.key(row, i);
        boolean counts = key != KeyDictionary.NONE && rangesByKey[key].contains(block.second(row));
        keys[i] = counts ? key : KeyDictionary.NONE;
      }
      column.setAll(row, keys);
    }
    return column;
  }

  /** Every fork has the same subjects, in the same order. */
  @Override
  public int translate(Dimension other, int otherKey) {
    return otherKey;
  }

  @Override
  public int compare(int key, int otherKey) {
    return subjects.compare(key, otherKey);
  }
}
