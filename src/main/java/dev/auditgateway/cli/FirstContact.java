package dev.auditgateway.cli;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.upstream.CallContext;
import dev.auditgateway.upstream.ReadLimits;
import dev.auditgateway.upstream.UpstreamClient;
import dev.auditgateway.upstream.UpstreamProperties;
import java.time.Clock;
import java.time.Duration;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The smallest call that shows whether the endpoint, certificate and credential are right. */
@Component
public class FirstContact {

  static final Caller SELF = new Caller("gateway", new Credential.Service(), null);

  private final UpstreamClient upstream;
  private final boolean hasCredential;
  private final Duration timeout;
  private final Clock clock;

  FirstContact(
      UpstreamClient upstream, UpstreamProperties properties, ReadLimits limits, Clock clock) {
    this.upstream = upstream;
    this.hasCredential = properties.hasServiceCredential();
    this.timeout = limits.timeout();
    this.clock = clock;
  }

  /** With no credential it only connects: a refusal would say nothing about the endpoint. */
  public Mono<Void> attempt() {
    if (!hasCredential) {
      return upstream
          .connect()
          .timeout(
              timeout,
              Mono.error(
                  () ->
                      new AuditException(
                          ErrorCode.TIMEOUT,
                          "No connection was made within audit.limits.timeout.")));
    }
    CallContext context =
        new CallContext(SELF, clock.instant().plus(timeout), OperationTrace.none());
    return upstream.fetchOnce(new UpstreamQuery(TimeRange.ALL, 1, null), context).then();
  }

  /** A caller's advice is to try again. An operator's is to look at the address. */
  public static String withRemedy(AuditException failure) {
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
