package dev.auditgateway.trail.paging;

import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.UpstreamPage;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * The log as a walk sees it.
 *
 * @param pages fetches one upstream page
 * @param pageSize the largest limit to ask for
 * @param settle in seconds: no event follows one that is more than this much later than itself, or
 *     appears more than this long after its timestamp
 */
public record PageSource(
    Function<PageQuery, Mono<UpstreamPage>> pages, int pageSize, long settle) {}
