package dev.auditgateway.upstream;

import dev.auditgateway.context.ReadContext;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.MisconfiguredException;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.OperationLog;
import dev.auditgateway.observability.OperationTrace;
import dev.auditgateway.observability.Tracing;
import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.upstream.http.HttpTransport;
import dev.auditgateway.upstream.wire.WireFormat;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Calls the audit events route with the caller's token or the gateway's own, with hedging. */
@Component
class AuditEventsEndpoint {

  private static final String SPAN_NAME = "POST /api/v1/audit_events/query";
  private static final MediaType JSON = MediaType.get("application/json");

  private final HttpTransport http;
  private final HedgingPolicy hedging;
  private final RateLimiter rate;
  private final ServiceTokenProvider serviceToken;
  private final PageDecoder decoder;
  private final @Nullable HttpUrl url;
  private final MeterRegistry meters;
  private final Tracing tracing;

  AuditEventsEndpoint(
      HttpTransport http,
      HedgingPolicy hedging,
      RateLimiter rate,
      ServiceTokenProvider serviceToken,
      PageDecoder decoder,
      UpstreamProperties properties,
      OfflineProperties mode,
      MeterRegistry meters,
      Tracing tracing) {
    this.http = http;
    this.hedging = hedging;
    this.rate = rate;
    this.serviceToken = serviceToken;
    this.decoder = decoder;
    this.url = mode.offline() ? null : properties.queryUrl();
    this.meters = meters;
    this.tracing = tracing;
  }

  Mono<UpstreamPage> query(UpstreamQuery query, ReadContext context, boolean keepsJson) {
    if (url == null) {
      return offline();
    }
    Credential credential = context.caller().credential();
    Function<String, Mono<UpstreamPage>> callWithToken =
        token ->
            hedging.around(
                rate.observe(
                    credential,
                    Mono.defer(() -> send(url, query, token, context.trace(), keepsJson))));
    if (credential instanceof Credential.Forwarded forwarded) {
      return callWithToken.apply(forwarded.token());
    }
    if (credential instanceof Credential.Service) {
      return serviceToken.use(callWithToken);
    }
    throw new IllegalArgumentException("A caller with no credential must not get this far");
  }

  Mono<Void> connect() {
    return url == null ? offline() : http.connect(url);
  }

  private static <T> Mono<T> offline() {
    return Mono.error(
        new MisconfiguredException(
            "The gateway is offline (audit.index.offline), so it does not call the platform."));
  }

  private Mono<UpstreamPage> send(
      HttpUrl address, UpstreamQuery query, String token, OperationTrace trace, boolean keepsJson) {
    Request.Builder request =
        new Request.Builder()
            .url(address)
            .header("Authorization", "Bearer " + token)
            .header("Accept", "application/json")
            .post(RequestBody.create(WireFormat.write(query), JSON));
    Consumer<String> timer = startTimer(tracing.startCall(trace, SPAN_NAME, request::header));
    return http.send(request.build())
        .map(response -> decoder.decode(response, query, keepsJson, token))
        .doOnSuccess(page -> timer.accept(OperationLog.OK))
        .doOnError(AuditException.class, failure -> timer.accept(failure.code().name()))
        .doOnCancel(() -> timer.accept(OperationLog.CANCELLED));
  }

  /** Only the first outcome counts, since a call that has been answered may still be cancelled. */
  private Consumer<String> startTimer(Consumer<String> span) {
    Timer.Sample sample = Timer.start(meters);
    AtomicBoolean stopped = new AtomicBoolean();
    return outcome -> {
      if (!stopped.getAndSet(true)) {
        sample.stop(meters.timer("audit.upstream.calls", "outcome", outcome));
        span.accept(outcome);
      }
    };
  }
}
