package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Provides the gateway's own token: a fixed one, or a shared one from OAuth. */
@Component
class ServiceTokenProvider {
  private static final Duration RENEWAL_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration MAX_RENEWAL_INTERVAL = Duration.ofSeconds(30);

  private final UpstreamProperties properties;
  private final AnomalyReporter anomalies;
  private final Clock clock;
  private volatile @Nullable IssuedToken latest;

  /** Fetches a new token. It is shared, so that concurrent callers wait for the same request. */
  private final Mono<IssuedToken> renewal;

  ServiceTokenProvider(
      UpstreamProperties properties,
      OAuthTokenEndpoint endpoint,
      AnomalyReporter anomalies,
      Clock clock) {
    this.properties = properties;
    this.anomalies = anomalies;
    this.clock = clock;
    this.renewal =
        endpoint
            .requestToken()
            .map(IssuedToken::new)
            .doOnNext(current -> latest = current)
            .cacheInvalidateIf(this::isStale);
  }

  /** Makes a call with the token, and once more with a new one if an OAuth token is refused. */
  <T> Mono<T> use(Function<String, Mono<T>> call) {
    Mono<T> attempt =
        properties.oauth().isSet()
            ? Mono.defer(this::current)
                .flatMap(
                    current ->
                        call.apply(current.token)
                            .doOnError(
                                ServiceTokenProvider::isRefusal, refusal -> current.refused = true))
                .retryWhen(
                    Retry.max(1)
                        .filter(ServiceTokenProvider::isRefusal)
                        .onRetryExhaustedThrow((spec, signal) -> signal.failure()))
            : call.apply(properties.token());
    // The platform refused the gateway's token, so the error must not suggest that the caller's
    // token is wrong.
    return attempt.onErrorMap(
        failure -> isRefusal(failure) || has(failure, ErrorCode.FORBIDDEN),
        failure -> refused(failure.getMessage()));
  }

  /** Renews in the background, since a renewal may fail or hang while the old token still works. */
  private Mono<IssuedToken> current() {
    IssuedToken current = latest;
    Instant now = clock.instant();
    if (current == null || current.refused || !now.isBefore(current.expiresAt)) {
      return renewal;
    }
    if (current.claimRenewal(now)) {
      renewal
          .take(RENEWAL_TIMEOUT)
          .doOnError(AuditException.class, this::reportFailedRenewal)
          .onErrorComplete()
          .subscribe();
    }
    return Mono.just(current);
  }

  private boolean isStale(IssuedToken current) {
    return current.refused || !clock.instant().isBefore(current.renewAt);
  }

  private void reportFailedRenewal(AuditException failure) {
    anomalies.report(
        Anomaly.TOKEN_RENEWAL_FAILED,
        "The OAuth token could not be renewed, and serves until it expires. Check audit.upstream.oauth. "
            + failure.getMessage());
  }

  private static boolean isRefusal(Throwable failure) {
    return has(failure, ErrorCode.UNAUTHENTICATED);
  }

  private static boolean has(Throwable failure, ErrorCode code) {
    return failure instanceof AuditException known && known.code() == code;
  }

  private AuditException refused(@Nullable String reason) {
    AuditException refusal =
        new ServiceCredentialException(
            reason
                + (properties.oauth().isSet()
                    ? " Check audit.upstream.oauth."
                    : " Check REINFER_TOKEN (audit.upstream.token)."));
    anomalies.report(Anomaly.CREDENTIAL_REFUSED, refusal.getMessage());
    return refusal;
  }

  private final class IssuedToken {
    private final String token;
    private final Instant expiresAt;
    private final Duration pause;
    private final Instant renewAt;
    private Instant nextAttemptAt;
    private volatile boolean refused;

    IssuedToken(OAuthTokenEndpoint.AccessToken issued) {
      Instant now = clock.instant();
      this.token = issued.value();
      this.expiresAt = now.plus(issued.lifetime());
      this.renewAt = now.plus(issued.lifetime().multipliedBy(4).dividedBy(5));
      this.nextAttemptAt = renewAt;
      this.pause = Collections.min(List.of(issued.lifetime().dividedBy(20), MAX_RENEWAL_INTERVAL));
    }

    /**
     * Returns true to the one caller who should start a renewal. Another caller gets true after
     * each pause, in case the renewal has failed.
     */
    synchronized boolean claimRenewal(Instant now) {
      boolean isDue = !now.isBefore(nextAttemptAt);
      if (isDue) {
        nextAttemptAt = now.plus(pause);
      }
      return isDue;
    }
  }
}
