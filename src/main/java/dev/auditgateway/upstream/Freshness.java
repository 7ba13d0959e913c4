package dev.auditgateway.upstream;

/** Which cached pages a read accepts. */
public enum Freshness {
  /** Allows no cached page, so the platform is always called. */
  FRESH,
  /**
   * Allows a cached page whose events can no longer change. Its names may be as old as the cache's
   * TTL.
   */
  SETTLED,
  /**
   * Allows settled pages, and any page cached in the last second. It suits queries that run at
   * every keystroke.
   */
  RECENT
}
