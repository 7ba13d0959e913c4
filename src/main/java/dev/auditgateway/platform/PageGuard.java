package dev.auditgateway.platform;

import dev.auditgateway.model.UpstreamPage;
import reactor.core.publisher.Mono;

/**
 * Checks every page that the platform gives to a caller. There is one only if there is an index.
 */
public interface PageGuard {

  /**
   * Returns the page, or another in its place, or fails.
   *
   * @param askAgain repeats the call, and not from the cache
   */
  Mono<UpstreamPage> check(UpstreamPage page, Mono<UpstreamPage> askAgain);
}
