package dev.auditgateway.upstream;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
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
import java.util.function.Supplier;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Sends one request to the audit events route, decodes the response, and times the call. */
@Component
class AuditEventsEndpoint {

  private static final String SPAN_NAME = "POST /api/v1/audit_events/query";
  private static final MediaType JSON = MediaType.get("application/json");

  private final HttpTransport http;
  private final PageDecoder decoder;
  private final @Nullable HttpUrl url;
  private final MeterRegistry meters;
  private final Tracing tracing;

  AuditEventsEndpoint(
      HttpTransport http,
      PageDecoder decoder,
      UpstreamProperties properties,
      OfflineProperties mode,
      MeterRegistry meters,
      Tracing tracing) {
    this.http = http;
    this.decoder = decoder;
    this.url = mode.offline() ? null : properties.queryUrl();
    this.meters = meters;
    this.tracing = tracing;
  }

  /** Makes the call, or fails if the gateway is offline. */
  <T> Mono<T> ifOnline(Supplier<Mono<T>> call) {
    return url != null
        ? Mono.defer(call)
        : Mono.error(
            new MisconfiguredException(
                "The gateway is offline (audit.index.offline), so it does not call the platform."));
  }

  /** Sends a request for each subscriber. Use it only within {@link #ifOnline}. */
  Mono<UpstreamPage> query(
      UpstreamQuery query, String token, OperationTrace trace, boolean keepsJson) {
    return Mono.defer(() -> send(query, token, trace, keepsJson));
  }

  Mono<Void> connect() {
    return ifOnline(() -> http.connect(requireNonNull(url)));
  }

  private Mono<UpstreamPage> send(
      UpstreamQuery query, String token, OperationTrace trace, boolean keepsJson) {
    Request.Builder request =
        new Request.Builder()
            .url(requireNonNull(url))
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

  /**
   * Returns a consumer that records the call's outcome. It ignores any outcome after the first,
   * since a call that has been answered may still be cancelled.
   */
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
