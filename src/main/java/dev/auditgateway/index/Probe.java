package dev.auditgateway.index;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamQuery;

/** A tiny query, whose only purpose is to show whether the platform answers. */
public final class Probe {

  private Probe() {}

  public static UpstreamQuery at(long now) {
    return new UpstreamQuery(new TimeRange(now, now + 1), 1, null);
  }

  public static boolean is(UpstreamQuery query) {
    return query.equals(at(query.range().from()));
  }
}
