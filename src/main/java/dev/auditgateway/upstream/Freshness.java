package dev.auditgateway.upstream;

/** Which cached pages a read accepts. */
public enum Freshness {
  /** None: the platform is always called. */
  FRESH,
  /** Pages whose events can no longer change, within the cache's TTL. Names may be outdated. */
  SETTLED,
  /** Those, and any other page up to a second old. For queries that run at every keystroke. */
  RECENT
}
