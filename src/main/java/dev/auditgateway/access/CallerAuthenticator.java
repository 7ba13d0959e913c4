package dev.auditgateway.access;

import dev.auditgateway.model.BearerTokens;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.SafeText;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.security.authentication.AuthenticationManager;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationProvider;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationToken;
import org.springframework.security.web.authentication.preauth.PreAuthenticatedAuthenticationToken;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Turns a bearer token into a {@link Caller}, by the same rules for every transport. */
@Component
class CallerAuthenticator implements AuthenticationManager {

  private static final String BEARER = "Bearer ";
  private static final int FINGERPRINT_DIGITS = 12;
  private static final Credential SERVICE = new Credential.Service();

  private final AccessMode mode;
  private final String requiredScope;
  private final Set<String> accessTokenHashes;
  private final @Nullable JwtAuthenticationProvider jwts;
  private final Clock clock;

  CallerAuthenticator(
      AccessMode mode, AccessProperties properties, Optional<JwtDecoder> decoder, Clock clock) {
    this.mode = mode;
    this.requiredScope = properties.requiredScope();
    // Comparing hashes takes no time that depends on how much of a token is right.
    this.accessTokenHashes =
        properties.tokens().stream().map(SafeText::sha256).collect(Collectors.toSet());
    this.jwts = decoder.map(JwtAuthenticationProvider::new).orElse(null);
    this.clock = clock;
  }

  /**
   * The token in an {@code Authorization} value, with any white space that was pasted around it.
   */
  static @Nullable String bearerToken(@Nullable String authorization) {
    String value = authorization == null ? "" : authorization.strip();
    return StringUtils.startsWithIgnoreCase(value, BEARER)
        ? value.substring(BEARER.length()).strip()
        : null;
  }

  /**
   * The caller for an {@code Authorization} value.
   *
   * @throws AuthenticationException if the gateway is guarded and the token is not accepted
   * @throws AccessDeniedException if it is accepted but lacks the scope
   */
  Caller identify(@Nullable String authorization) {
    String token = bearerToken(authorization);
    return switch (mode) {
      case LOCAL -> new Caller("local", SERVICE, null);
      case FORWARDING ->
          token != null && BearerTokens.isWellFormed(token)
              ? new Caller(fingerprint(token), new Credential.Forwarded(token), null)
              : new Caller("anonymous", new Credential.Missing(), null);
      case GUARDED ->
          authorize(token == null ? null : authenticate(new BearerTokenAuthenticationToken(token)));
    };
  }

  /** The caller behind what {@link #authenticate} returned, if they may read. */
  Caller authorize(@Nullable Authentication authentication) {
    if (authentication == null || !(authentication.getPrincipal() instanceof Caller caller)) {
      throw new InvalidBearerTokenException("No token");
    }
    if (!AuthorityUtils.authorityListToSet(authentication.getAuthorities())
        .contains(requiredAuthority())) {
      throw new AccessDeniedException("The scope is missing");
    }
    return caller;
  }

  @Override
  public Authentication authenticate(Authentication bearer) {
    String token = ((BearerTokenAuthenticationToken) bearer).getToken();
    if (accessTokenHashes.contains(SafeText.sha256(token))) {
      return authenticated(
          new Caller(fingerprint(token), SERVICE, null),
          AuthorityUtils.createAuthorityList(requiredAuthority()));
    }
    if (jwts == null || !(jwts.authenticate(bearer) instanceof JwtAuthenticationToken verified)) {
      throw new InvalidBearerTokenException("Unknown token");
    }
    Jwt jwt = verified.getToken();
    Instant expiresAt = jwt.getExpiresAt();
    // Spring allows a minute's grace, in which a subscription would start only to end.
    if (expiresAt != null && expiresAt.isBefore(clock.instant())) {
      throw new InvalidBearerTokenException("Expired token");
    }
    String name = jwt.getSubject() == null ? fingerprint(token) : "jwt:" + jwt.getSubject();
    return authenticated(new Caller(name, SERVICE, expiresAt), verified.getAuthorities());
  }

  String requiredAuthority() {
    return "SCOPE_" + requiredScope;
  }

  private static Authentication authenticated(
      Caller caller, Collection<GrantedAuthority> authorities) {
    return new PreAuthenticatedAuthenticationToken(caller, null, authorities);
  }

  private static String fingerprint(String token) {
    return "token:" + SafeText.sha256(token).substring(0, FINGERPRINT_DIGITS);
  }
}
