package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.BearerTokens;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.upstream.http.BufferedResponse;
import dev.auditgateway.upstream.http.HttpTransport;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import okhttp3.FormBody;
import okhttp3.Request;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The gateway's own token: a fixed one, or one from OAuth client credentials that all share. */
@Component
class ServiceTokenProvider {

  private static final Duration USUAL_LIFETIME = Duration.ofHours(1);

  private final UpstreamProperties properties;
  private final HttpTransport http;
  private final Clock clock;
  private final Mono<Grant> grant;

  ServiceTokenProvider(UpstreamProperties properties, HttpTransport http, Clock clock) {
    this.properties = properties;
    this.http = http;
    this.clock = clock;
    this.grant = Mono.defer(this::requestGrant).cacheInvalidateIf(Grant::isDue);
  }

  /** Makes a call with the token, and once more with a new one if an OAuth token is refused. */
  <T> Mono<T> use(Function<String, Mono<T>> call) {
    Mono<T> attempt =
        properties.oauth().isSet()
            ? grant
                .flatMap(current -> current.use(call))
                .retryWhen(
                    Retry.max(1)
                        .filter(ServiceTokenProvider::isRefusal)
                        .onRetryExhaustedThrow((spec, signal) -> signal.failure()))
            : call.apply(properties.token());
    // The caller's own token was fine, so this must not look like their fault.
    return attempt.onErrorMap(
        failure -> isRefusal(failure) || has(failure, ErrorCode.FORBIDDEN),
        failure -> refused(failure.getMessage()));
  }

  private static boolean isRefusal(Throwable failure) {
    return has(failure, ErrorCode.UNAUTHENTICATED);
  }

  private static boolean has(Throwable failure, ErrorCode code) {
    return failure instanceof AuditException known && known.code() == code;
  }

  private static AuditException refused(@Nullable String reason) {
    return new AuditException(
        ErrorCode.UPSTREAM_ERROR,
        "The gateway's service credential does not work, which its operator must mend. " + reason);
  }

  private Mono<Grant> requestGrant() {
    UpstreamProperties.OAuth oauth = properties.oauth();
    FormBody form =
        new FormBody.Builder()
            .add("grant_type", "client_credentials")
            .add("client_id", oauth.clientId())
            .add("client_secret", oauth.clientSecret())
            .add("scope", oauth.scope())
            .build();
    return http.send(new Request.Builder().url(oauth.tokenUrl()).post(form).build())
        .map(this::readGrant);
  }

  private Grant readGrant(BufferedResponse response) {
    String said = "HTTP " + response.status();
    if (response.isTransient()) {
      throw response.asTransientFailure("The OAuth token service", said);
    }
    try {
      JsonNode body = JsonMapper.shared().readTree(response.body().toByteArray());
      String token = body.path("access_token").stringValue("");
      if (response.status() != 200 || !BearerTokens.isWellFormed(token)) {
        throw refused("The OAuth token service gave no token (" + said + ").");
      }
      int lifetime = body.path("expires_in").asInt((int) USUAL_LIFETIME.toSeconds());
      return new Grant(token, Duration.ofSeconds(lifetime));
    } catch (JacksonException notJson) {
      throw refused("The OAuth token service did not answer in JSON (" + said + ").");
    }
  }

  private final class Grant {

    private final String token;
    private final Instant renewAt;
    private volatile boolean refused;

    Grant(String token, Duration lifetime) {
      this.token = token;
      this.renewAt = clock.instant().plus(lifetime.multipliedBy(4).dividedBy(5));
    }

    <T> Mono<T> use(Function<String, Mono<T>> call) {
      return call.apply(token)
          .doOnError(ServiceTokenProvider::isRefusal, failure -> refused = true);
    }

    boolean isDue() {
      return refused || !clock.instant().isBefore(renewAt);
    }
  }
}
