package dev.auditgateway.web.signin;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.client.OAuth2AuthorizedClient;
import org.springframework.security.oauth2.client.authentication.OAuth2AuthenticationToken;
import org.springframework.security.oauth2.client.endpoint.OAuth2AccessTokenResponseClient;
import org.springframework.security.oauth2.client.endpoint.OAuth2RefreshTokenGrantRequest;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2AuthorizationException;
import org.springframework.security.oauth2.core.OAuth2RefreshToken;
import org.springframework.security.oauth2.core.endpoint.OAuth2AccessTokenResponse;

/** The access token in a session. It is renewed once half of its life has passed. */
record SessionTokens(
    OAuth2AuthorizedClientRepository clients,
    OAuth2AccessTokenResponseClient<OAuth2RefreshTokenGrantRequest> renewals,
    SignInFailures failures,
    Clock clock) {

  private static final Duration RETRY_AFTER = Duration.ofSeconds(5);

  /**
   * An access token that has yet to expire.
   *
   * @param renewAt when asking again may give a newer one
   */
  record Token(String value, Instant expiresAt, Instant renewAt) {
    @Override
    public String toString() {
      return "Token[hidden]";
    }
  }

  static AuditException providerIsDown() {
    return AuditException.tryLater(
        ErrorCode.UPSTREAM_UNAVAILABLE,
        "The identity provider does not answer, so the sign-in cannot be renewed.",
        RETRY_AFTER);
  }

  /**
   * Returns the session's token, or null if the sign-in has ended. Call this for one request of a
   * session at a time, since a refresh token may work only once.
   *
   * @throws AuditException if the token has expired and the provider is down
   */
  @Nullable Token current(
      OAuth2AuthenticationToken user, HttpServletRequest request, HttpServletResponse response) {
    OAuth2AuthorizedClient client =
        clients.loadAuthorizedClient(user.getAuthorizedClientRegistrationId(), user, request);
    if (client == null) {
      return null;
    }
    Token token = tokenOf(client);
    if (clock.instant().isBefore(token.renewAt())) {
      return token;
    }
    OAuth2RefreshToken refreshToken = client.getRefreshToken();
    if (refreshToken == null) {
      return null;
    }
    try {
      OAuth2AccessTokenResponse answer =
          renewals.getTokenResponse(
              new OAuth2RefreshTokenGrantRequest(
                  client.getClientRegistration(), client.getAccessToken(), refreshToken));
      OAuth2AuthorizedClient renewed =
          new OAuth2AuthorizedClient(
              client.getClientRegistration(),
              user.getName(),
              answer.getAccessToken(),
              answer.getRefreshToken());
      clients.saveAuthorizedClient(renewed, user, request, response);
      return tokenOf(renewed);
    } catch (OAuth2AuthorizationException failure) {
      return failures.report("Renewing a token", failure).equals(SignInFailures.PROVIDER_DOWN)
          ? whileItLasts(token)
          : null;
    }
  }

  private Token whileItLasts(Token token) {
    Instant now = clock.instant();
    if (!now.isBefore(token.expiresAt())) {
      throw providerIsDown();
    }
    return new Token(token.value(), token.expiresAt(), now.plus(RETRY_AFTER));
  }

  private static Token tokenOf(OAuth2AuthorizedClient client) {
    OAuth2AccessToken token = client.getAccessToken();
    Instant expiresAt = requireNonNull(token.getExpiresAt());
    Duration halfLife =
        Duration.between(requireNonNull(token.getIssuedAt()), expiresAt).dividedBy(2);
    return new Token(
        token.getTokenValue(),
        expiresAt,
        client.getRefreshToken() == null ? expiresAt : expiresAt.minus(halfLife));
  }
}
