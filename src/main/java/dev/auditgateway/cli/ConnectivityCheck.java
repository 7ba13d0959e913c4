package dev.auditgateway.cli;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The smallest call that shows whether the endpoint, certificate and credential are right. */
@Component
class ConnectivityCheck {

  private final UpstreamClient upstream;
  private final boolean hasCredential;
  private final ReadContext context;

  ConnectivityCheck(UpstreamClient upstream, UpstreamProperties properties, ReadContexts contexts) {
    this.upstream = upstream;
    this.hasCredential = properties.hasServiceCredential();
    this.context = contexts.forGateway("gateway");
  }

  /** With no credential this only connects, since a 401 would say nothing about the endpoint. */
  Mono<Void> attempt() {
    if (!hasCredential) {
      return upstream
          .connect()
          .timeout(
              context.deadline().timeLeft(),
              Mono.error(
                  () ->
                      new AuditException(
                          ErrorCode.TIMEOUT,
                          "No connection was made within audit.limits.timeout.")));
    }

    return upstream.fetchOnce(new UpstreamQuery(TimeRange.ALL, 1, null), context).then();
  }

  /** Replaces the advice for callers ("try again") with advice for the operator. */
  static String withRemedy(AuditException failure) {
    if (failure instanceof MisconfiguredException || failure.code() == ErrorCode.RATE_LIMITED) {
      return failure.getMessage();
    }
    return failure.problem()
        + " Check that REINFER_ENDPOINT (audit.upstream.url) is the tenant's API address"
        + (AuditException.isTransient(failure)
            ? ", that the platform is up, and whether HTTPS_PROXY is needed."
            : ".");
  }
}
