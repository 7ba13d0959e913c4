package dev.auditgateway.platform;

import dev.auditgateway.model.UpstreamPage;
import reactor.core.publisher.Mono;

/**
 * Checks every page that the platform gives to a caller. A guard exists only if there is an index.
 */
public interface PageGuard {

  /**
   * Returns the page, or another page in its place, or fails.
   *
   * @param askAgain repeats the call, bypassing the cache
   */
  Mono<UpstreamPage> check(UpstreamPage page, Mono<UpstreamPage> askAgain);
}
