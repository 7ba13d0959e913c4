package dev.auditgateway.graphql;

/**
 * The most that a selection asks for, as far as its text and variables show. A list of unknown
 * length counts as one. Doubles, because fragments that multiply overflow a long.
 */
record QueryCost(int depth, double fields, double events, double values) {

  static final QueryCost NONE = new QueryCost(0, 0, 0, 0);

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
