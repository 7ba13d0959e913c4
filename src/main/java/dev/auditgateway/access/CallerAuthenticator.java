package dev.auditgateway.access;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Credential;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.observability.OperationLog;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.SafeText;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Turns a bearer token into a {@link Caller}, by the same rules for every transport. */
@Component
public class CallerAuthenticator {

  private static final int FINGERPRINT_DIGITS = 12;
  private static final Credential SERVICE = new Credential.Service();

  private final AccessMode mode;
  private final AccessProperties access;
  private final Set<String> accessTokenHashes;
  private final JwtVerifier jwts;
  private final Grants grants;
  private final OperationLog operationLog;

  CallerAuthenticator(
      AccessMode mode,
      AccessProperties access,
      JwtVerifier jwts,
      Grants grants,
      OperationLog operationLog) {
    this.mode = mode;
    this.access = access;
    // Hashes are compared so that the timing does not reveal how much of a token is right.
    this.accessTokenHashes =
        access.tokens().stream().map(SafeText::sha256).collect(Collectors.toSet());
    this.jwts = jwts;
    this.grants = grants;
    this.operationLog = operationLog;
  }

  /**
   * Identifies the caller who holds a token, without blocking. Nearly always the answer is known at
   * once, and a refusal is thrown. Only if the identity provider's keys must be fetched first does
   * the result come later, and then it may fail in the same ways.
   *
   * @param address the client's, for the log line about a refused token
   * @throws TokenRefusedException if the gateway is guarded and does not accept the token
   * @throws AuditException if the identity provider is down, so the token cannot be checked
   */
  public Mono<Caller> identify(@Nullable String token, String address) {
    return switch (mode) {
      case LOCAL, OPEN_DEMO -> Mono.just(Caller.auditor("local", SERVICE, null));
      case FORWARDING ->
          Mono.just(
              token != null && BearerTokens.isWellFormed(token)
                  ? Caller.auditor(fingerprint(token), new Credential.Forwarded(token), null)
                  : Caller.auditor("anonymous", new Credential.Missing(), null));
      case GUARDED -> guard(token, address);
    };
  }

  /**
   * As {@link #identify}, for a GraphQL request. If the schema is public, a caller with no token is
   * let in as the {@link Caller#SCHEMA_READER}.
   */
  public Mono<Caller> identifyForGraphQl(@Nullable String token, String address) {
    return token == null && mode == AccessMode.GUARDED && access.publicSchema()
        ? Mono.just(Caller.SCHEMA_READER)
        : identify(token, address);
  }

  /** A missing token gets no log line, since every first visit to a page begins with one. */
  private Mono<Caller> guard(@Nullable String token, String address) {
    if (token == null) {
      throw TokenRefusedException.missing();
    }
    Consumer<TokenRefusedException> log =
        refusal -> operationLog.logRefusal(fingerprint(token), address, refusal);
    try {
      return holderOf(token).doOnError(TokenRefusedException.class, log);
    } catch (TokenRefusedException refusal) {
      log.accept(refusal);
      throw refusal;
    }
  }

  private Mono<Caller> holderOf(String token) {
    String hash = SafeText.sha256(token);
    if (accessTokenHashes.contains(hash)) {
      return Mono.just(Caller.auditor(fingerprint(token), SERVICE, null));
    }
    Map<String, Visibility> held = grants.ofToken(hash);
    return held.isEmpty()
        ? jwts.verify(token, holder -> admit(holder, token))
        : Mono.just(withGrants(fingerprint(token), null, held));
  }

  private Caller admit(JwtVerifier.Holder holder, String token) {
    String name = holder.name() == null ? fingerprint(token) : "jwt:" + holder.name();
    return holder.has(access.requiredScope())
        ? Caller.auditor(name, SERVICE, holder.expiresAt())
        : withGrants(name, holder.expiresAt(), grants.of(holder));
  }

  private Caller withGrants(
      String name, @Nullable Instant expiresAt, Map<String, Visibility> held) {
    Visibility sum =
        held.values().stream()
            .reduce(Visibility::plus)
            .orElseThrow(
                () -> TokenRefusedException.lacking(access.requiredScope(), access.hasGrants()));
    return new Caller(name, SERVICE, expiresAt, sum, List.copyOf(held.keySet()));
  }

  private static String fingerprint(String token) {
    return "token:" + SafeText.sha256(token).substring(0, FINGERPRINT_DIGITS);
  }
}
