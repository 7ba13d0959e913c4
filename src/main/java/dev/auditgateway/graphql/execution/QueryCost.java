package dev.auditgateway.graphql.execution;

/**
 * The most that a selection asks for, as far as its text and variables show. A list of unknown
 * length counts as one. Doubles, because fragments that multiply overflow a long.
 */
record QueryCost(int depth, double fields, double events, double values) {

  static final QueryCost NONE = new QueryCost(0, 0, 0, 0);

  // Rough sizes, on the generous side, of an event in memory and of an entry in a result's map.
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

  /** This selection, made of each of so many objects. */
  QueryCost times(double objects) {
    return objects == 0
        ? new QueryCost(depth, fields, 0, 0)
        : new QueryCost(depth, fields, events * objects, values * objects);
  }

  /** A field with this selection, which itself brings so many events. */
  QueryCost underField(double ownEvents) {
    return new QueryCost(depth + 1, fields + 1, events + ownEvents, values + 1);
  }
}
