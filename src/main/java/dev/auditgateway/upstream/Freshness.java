package dev.auditgateway.upstream;

/** How long ago the platform may have been asked for a page. */
public enum Freshness {
  /** Not before now. */
  FRESH,
  /** Up to the cache's time to live, if its events can no longer change. Its names still can. */
  SETTLED,
  /** The same, or up to a second ago if they can: for what is asked again at every keystroke. */
  RECENT
}
