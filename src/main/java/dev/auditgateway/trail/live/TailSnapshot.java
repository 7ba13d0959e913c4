package dev.auditgateway.trail.live;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.trail.paging.ForwardWalk;
import dev.auditgateway.trail.paging.LogWalk;
import dev.auditgateway.trail.paging.PageSource;
import java.util.List;
import reactor.core.publisher.Mono;

/**
 * One reading of the log from a second to its end.
 *
 * @param settledBefore no event earlier than this second was still to appear
 */
record TailSnapshot(long from, long settledBefore, List<LogWalk.Step> steps) {

  static Mono<TailSnapshot> read(PageSource source, long from) {
    return new ForwardWalk(source, TimeRange.ALL.notBefore(from))
        .steps()
        .collectList()
        .map(
            steps -> new TailSnapshot(from, steps.get(0).page().readAt() - source.settle(), steps));
  }
}
