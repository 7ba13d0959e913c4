package dev.auditgateway.web.signin;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Supplier;
import org.springframework.boot.security.oauth2.client.autoconfigure.OAuth2ClientProperties;
import org.springframework.boot.security.oauth2.client.autoconfigure.OAuth2ClientPropertiesMapper;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.InMemoryClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.SupplierClientRegistrationRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.security.oauth2.core.oidc.OidcScopes;
import org.springframework.util.StringUtils;

/**
 * Turns Boot's settings into the client registration, with defaults for all that a sign-in implies.
 */
final class SignInRegistration {

  private SignInRegistration() {}

  /** An issuer is first asked when someone signs in, so the gateway starts even if it is down. */
  static ClientRegistrationRepository repositoryOf(
      OAuth2ClientProperties clients, SignInSettings settings) {
    OAuth2ClientProperties.Registration client =
        requireNonNull(clients.getRegistration().get(settings.registrationId()));
    Set<String> scopes = new LinkedHashSet<>(Set.of(OidcScopes.OPENID));
    scopes.addAll(requireNonNullElse(client.getScope(), Set.of()));
    client.setScope(scopes);
    client.setAuthorizationGrantType(AuthorizationGrantType.AUTHORIZATION_CODE.getValue());
    client.setRedirectUri(
        requireNonNullElse(
            settings.redirectUri(), "{baseUrl}" + SignInSettings.CALLBACK + "{registrationId}"));
    if (!StringUtils.hasText(client.getClientSecret())
        && client.getClientAuthenticationMethod() == null) {
      client.setClientAuthenticationMethod(ClientAuthenticationMethod.NONE.getValue());
    }

    Supplier<InMemoryClientRegistrationRepository> registrations =
        () ->
            new InMemoryClientRegistrationRepository(
                new OAuth2ClientPropertiesMapper(clients).asClientRegistrations());
    OAuth2ClientProperties.Provider provider =
        clients
            .getProvider()
            .get(requireNonNullElse(client.getProvider(), settings.registrationId()));
    return provider != null && provider.getIssuerUri() != null
        ? new SupplierClientRegistrationRepository(registrations)
        : registrations.get();
  }
}
