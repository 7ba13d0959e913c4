package dev.auditgateway.query.count;

/** Something that splits events into groups, by giving each event one or more small int keys. */
interface Dimension {

  KeyColumn keysOf(EventBlock block);

  /** The key here for what the other dimension's key stands for. The two must be alike. */
  int translate(Dimension other, int otherKey);

  /** Compares what two keys stand for, in the order that breaks ties between groups. */
  int compare(int key, int otherKey);
}
