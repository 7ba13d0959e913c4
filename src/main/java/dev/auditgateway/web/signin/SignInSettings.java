package dev.auditgateway.web.signin;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.settings.SettingsCheck;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.security.oauth2.client.autoconfigure.OAuth2ClientProperties;
import org.springframework.security.oauth2.core.AuthorizationGrantType;

/**
 * The one OAuth2 client with which people sign in.
 *
 * @param redirectUri as configured, so it may be a template
 */
public record SignInSettings(String registrationId, @Nullable String redirectUri) {

  static final String REGISTRATION = "spring.security.oauth2.client.registration";
  static final String START = "/oauth2/authorization/";
  static final String CALLBACK = "/login/oauth2/code/";

  /** Stops start-up unless a sign-in could work. */
  static SignInSettings of(OAuth2ClientProperties clients, boolean acceptsJwts) {
    String id = clients.getRegistration().keySet().iterator().next();
    OAuth2ClientProperties.Registration client = requireNonNull(clients.getRegistration().get(id));
    String grantType = client.getAuthorizationGrantType();
    String redirectUri = client.getRedirectUri();
    new SettingsCheck()
        .require(
            acceptsJwts,
            "Signing in ("
                + REGISTRATION
                + ") gives a JWT, but none is accepted. Set spring.security.oauth2.resourceserver.jwt.issuer-uri and .audiences.")
        .require(
            clients.getRegistration().size() == 1,
            "Only one " + REGISTRATION + " can be used to sign in. Remove the others.")
        .require(
            grantType == null
                || grantType.equals(AuthorizationGrantType.AUTHORIZATION_CODE.getValue()),
            REGISTRATION + "." + id + ".authorization-grant-type must be authorization_code.")
        .require(
            redirectUri == null || redirectUri.matches(".*/(login|\\{action})/oauth2/code/[^/]+"),
            REGISTRATION
                + "."
                + id
                + ".redirect-uri must be the gateway's address, followed by "
                + CALLBACK
                + id
                + ".")
        .throwIfInvalid();
    return new SignInSettings(id, redirectUri);
  }

  /** Where a page sends someone to sign in, relative to that page. */
  public String startPath() {
    return "." + START + registrationId;
  }
}
