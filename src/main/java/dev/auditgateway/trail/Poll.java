package dev.auditgateway.trail;

import dev.auditgateway.model.TimeRange;
import java.util.List;
import reactor.core.publisher.Mono;

/**
 * One reading of the log from a second to its end.
 *
 * @param settledBefore no event earlier than this second was still to appear
 */
record Poll(long from, long settledBefore, List<Walk.Step> steps) {

  static Mono<Poll> read(Log log, long from) {
    return new ForwardWalk(log, TimeRange.ALL.notBefore(from))
        .steps()
        .collectList()
        .map(steps -> new Poll(from, steps.get(0).page().readAt() - log.settle(), steps));
  }
}
