package dev.auditgateway.access;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.SafeText;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Turns a bearer token into a {@link Caller}, by the same rules for every transport. */
@Component
public class CallerAuthenticator {

  private static final int FINGERPRINT_DIGITS = 12;
  private static final Credential SERVICE = new Credential.Service();

  private final AccessMode mode;
  private final Set<String> accessTokenHashes;
  private final JwtVerifier jwts;

  CallerAuthenticator(AccessMode mode, AccessProperties properties, JwtVerifier jwts) {
    this.mode = mode;
    // Hashes are compared so that the timing does not reveal how much of a token is right.
    this.accessTokenHashes =
        properties.tokens().stream().map(SafeText::sha256).collect(Collectors.toSet());
    this.jwts = jwts;
  }

  /**
   * Identifies the caller who holds a token.
   *
   * @throws TokenRefusedException if the gateway is guarded and does not accept the token
   * @throws AuditException if the identity provider is down, so the token cannot be checked
   */
  public Caller identify(@Nullable String token) {
    return switch (mode) {
      case LOCAL -> new Caller("local", SERVICE, null);
      case FORWARDING ->
          token != null && BearerTokens.isWellFormed(token)
              ? new Caller(fingerprint(token), new Credential.Forwarded(token), null)
              : new Caller("anonymous", new Credential.Missing(), null);
      case GUARDED -> guard(token);
    };
  }

  /** As {@link #identify}, for the value of an {@code Authorization} header. */
  public Caller identifyByHeader(@Nullable String authorization) {
    return identify(BearerTokens.inHeader(authorization));
  }

  private Caller guard(@Nullable String token) {
    if (token == null) {
      throw TokenRefusedException.missing();
    }
    if (accessTokenHashes.contains(SafeText.sha256(token))) {
      return new Caller(fingerprint(token), SERVICE, null);
    }
    JwtVerifier.Holder holder = jwts.verify(token);
    return new Caller(
        holder.name() == null ? fingerprint(token) : "jwt:" + holder.name(),
        SERVICE,
        holder.expiresAt());
  }

  private static String fingerprint(String token) {
    return "token:" + SafeText.sha256(token).substring(0, FINGERPRINT_DIGITS);
  }
}
