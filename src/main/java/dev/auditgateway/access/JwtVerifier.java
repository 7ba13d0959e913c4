package dev.auditgateway.access;

import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.KeySourceException;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.observability.Anomaly;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.text.SafeText;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.core.OAuth2Error;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtDecoderInitializationException;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.jwt.JwtValidationException;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Checks a JWT by Spring Security's resource-server settings, and for the required scope. */
@Component
class JwtVerifier {

  private static final Duration PROVIDER_RETRY = Duration.ofSeconds(5);

  private final @Nullable JwtDecoder decoder;
  private final JwtAuthenticationConverter converter;
  private final String requiredScope;
  private final String requiredAuthority;
  private final AnomalyReporter anomalies;
  private final Clock clock;

  record Holder(@Nullable String name, @Nullable Instant expiresAt) {}

  JwtVerifier(
      Optional<JwtDecoder> decoder,
      Optional<JwtAuthenticationConverter> converter,
      OAuth2ResourceServerProperties resourceServer,
      AccessProperties access,
      AnomalyReporter anomalies,
      Clock clock) {
    this.decoder = decoder.orElse(null);
    this.converter = converter.orElseGet(JwtAuthenticationConverter::new);
    this.requiredScope = access.requiredScope();
    this.requiredAuthority =
        requireNonNullElse(resourceServer.getJwt().getAuthorityPrefix(), "SCOPE_") + requiredScope;
    this.anomalies = anomalies;
    this.clock = clock;
  }

  Holder verify(String token) {
    Jwt jwt = decode(token);
    Instant expiresAt = jwt.getExpiresAt();
    // Spring allows a minute's clock skew, in which a subscription would start and end at once.
    if (expiresAt != null && expiresAt.isBefore(clock.instant())) {
      throw TokenRefusedException.invalid("has expired");
    }
    if (jwt.getClaim("cnf") instanceof Map<?, ?> confirmation && confirmation.containsKey("jkt")) {
      throw TokenRefusedException.invalid("is bound to a DPoP key, so it is no bearer token");
    }
    Authentication holder = convert(jwt);
    Set<String> authorities = AuthorityUtils.authorityListToSet(holder.getAuthorities());
    // The setting may be written with the prefix, as in ROLE_auditor, or without.
    if (!authorities.contains(requiredAuthority) && !authorities.contains(requiredScope)) {
      throw TokenRefusedException.lacking(requiredScope);
    }
    return new Holder(
        StringUtils.hasText(holder.getName()) ? holder.getName() : jwt.getSubject(), expiresAt);
  }

  private Jwt decode(String token) {
    // A token that is not a JWT is refused whether or not the identity provider is up.
    if (decoder == null || StringUtils.countOccurrencesOf(token, ".") != 2) {
      throw TokenRefusedException.invalid("is not known");
    }
    try {
      return decoder.decode(token);
    } catch (JwtValidationException refusal) {
      // The signature is valid, so the holder may be told the reason.
      String reason =
          refusal.getErrors().stream()
              .map(OAuth2Error::getDescription)
              .filter(StringUtils::hasText)
              .findFirst()
              .orElse("");
      throw TokenRefusedException.invalid("is not accepted: " + SafeText.quote(reason));
    } catch (JwtException | JwtDecoderInitializationException failure) {
      if (failure instanceof JwtDecoderInitializationException
          || failure.getCause() instanceof KeySourceException) {
        throw providerIsDown(failure);
      }
      throw TokenRefusedException.invalid(
          "is malformed, or not signed with a key and algorithm that the gateway trusts");
    }
  }

  private Authentication convert(Jwt jwt) {
    try {
      return converter.convert(jwt);
    } catch (ClassCastException | IllegalArgumentException wrongType) {
      throw TokenRefusedException.invalid("has a claim of the wrong type");
    }
  }

  private AuditException providerIsDown(RuntimeException failure) {
    anomalies.report(
        Anomaly.KEYS_UNAVAILABLE,
        "The identity provider's keys cannot be fetched, so no JWT can be checked. Check "
            + AccessModeConfiguration.JWT
            + ".issuer-uri or .jwk-set-uri. "
            + SafeText.quote(NestedExceptionUtils.getMostSpecificCause(failure).toString()));
    return new AuditException(
        ErrorCode.UPSTREAM_UNAVAILABLE,
        "The identity provider's keys cannot be fetched, so the token cannot be checked.",
        "Try again shortly.",
        PROVIDER_RETRY);
  }
}
