package dev.auditgateway.graphql.execution;

/**
 * The most that a selection can return, judging by its text and variables. A list of unknown length
 * counts as one. The amounts are doubles because nested fragments can overflow a long.
 */
record QueryCost(int depth, double fields, double events, double values) {

  static final QueryCost NONE = new QueryCost(0, 0, 0, 0);

  // Generous estimates for an event in memory, and for an entry in a result's map.
  private static final long EVENT_BYTES = 800;
  private static final long VALUE_BYTES = 100;

  /** About how much heap the result takes. */
  long heapBytes() {
    return (long) (events * EVENT_BYTES + values * VALUE_BYTES);
  }

  QueryCost plus(QueryCost other) {
    return new QueryCost(
        Math.max(depth, other.depth),
        fields + other.fields,
        events + other.events,
        values + other.values);
  }

  /** The cost of this selection on that many objects. */
  QueryCost times(double objects) {
    return objects == 0
        ? new QueryCost(depth, fields, 0, 0)
        : new QueryCost(depth, fields, events * objects, values * objects);
  }

  /**
   * Returns the cost of the field above this selection, given how many events that field returns
   * itself.
   */
  QueryCost underField(double ownEvents) {
    return new QueryCost(depth + 1, fields + 1, events + ownEvents, values + 1);
  }
}
