package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.PageQuery;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.upstream.http.BufferedResponse;
import dev.auditgateway.upstream.http.HttpTransport;
import dev.auditgateway.upstream.wire.WireFormat;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** One attempt at the one route, and what each answer to it means. */
@Component
class AuditEventsEndpoint {

  private static final MediaType JSON = MediaType.get("application/json");

  private final HttpTransport http;
  private final ServiceTokenProvider serviceToken;
  private final HttpUrl url;
  private final MeterRegistry meters;

  AuditEventsEndpoint(
      HttpTransport http,
      ServiceTokenProvider serviceToken,
      UpstreamProperties properties,
      MeterRegistry meters) {
    this.http = http;
    this.serviceToken = serviceToken;
    this.url = properties.queryUrl();
    this.meters = meters;
  }

  Mono<UpstreamPage> query(PageQuery query, CallContext context) {
    Credential credential = context.caller().credential();
    if (credential instanceof Credential.Forwarded forwarded) {
      return call(query, forwarded.token(), context);
    }
    if (credential instanceof Credential.Service) {
      return serviceToken.use(token -> call(query, token, context));
    }
    throw new IllegalArgumentException("A caller with no credential must not get this far");
  }

  private Mono<UpstreamPage> call(PageQuery query, String token, CallContext context) {
    return Mono.defer(
        () -> {
          Request request =
              new Request.Builder()
                  .url(url)
                  .header("Authorization", "Bearer " + token)
                  .header("Accept", "application/json")
                  .post(RequestBody.create(WireFormat.write(query), JSON))
                  .build();
          context.calls().increment();
          Timer.Sample sample = Timer.start(meters);
          return http.send(request)
              .map(response -> read(response, query, token))
              .doOnSuccess(page -> record(sample, "OK"))
              .doOnError(AuditException.class, failure -> record(sample, failure.code().name()))
              .doOnCancel(() -> record(sample, "CANCELLED"));
        });
  }

  private void record(Timer.Sample sample, String outcome) {
    sample.stop(meters.timer("audit.upstream.calls", "outcome", outcome));
  }

  private static UpstreamPage read(BufferedResponse response, PageQuery query, String token) {
    int status = response.status();
    if (status == 200) {
      return WireFormat.read(response, token);
    }
    String said = "HTTP " + status + WireFormat.explanation(response, token);
    if (response.isTransient()) {
      throw response.asTransientFailure("The audit API", said);
    }
    if (status == 401) {
      throw new AuditException(
          ErrorCode.UNAUTHENTICATED, "The audit API refused the token (" + said + ").");
    }
    if (status == 403) {
      throw new AuditException(
          ErrorCode.FORBIDDEN,
          "The token lacks the \"Read audit logs\" permission (" + said + ").");
    }
    if (status >= 400 && query.continuation() != null) {
      throw new ContinuationRefusedException(
          "The audit API refused to go on from its own continuation (" + said + ").");
    }
    String advice =
        status < 400 || status == 404 || status == 405
            ? " Check that REINFER_ENDPOINT is the tenant's API address; redirects are not followed."
            : "";
    throw new AuditException(
        ErrorCode.UPSTREAM_ERROR, "The audit API gave no page (" + said + ")." + advice);
  }
}
