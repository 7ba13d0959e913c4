package dev.auditgateway.access;

import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import dev.auditgateway.upstream.UpstreamProperties;
import java.net.InetAddress;
import java.util.List;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;
import org.springframework.web.context.WebApplicationContext;

/** Works out the {@link AccessMode} from the settings alone, so that it needs no web server. */
@Configuration(proxyBeanMethods = false)
class AccessModeConfiguration {

  static final String JWT = "spring.security.oauth2.resourceserver.jwt";

  @Bean
  AccessMode accessMode(
      UpstreamProperties upstream,
      OfflineProperties mode,
      AccessProperties access,
      ApplicationContext context) {
    Environment environment = context.getEnvironment();
    Binder settings = Binder.get(environment);
    OAuth2ResourceServerProperties.Jwt jwt =
        settings.bindOrCreate(JWT, OAuth2ResourceServerProperties.Jwt.class);
    InetAddress address = settings.bindOrCreate("server", ServerProperties.class).getAddress();
    // An offline gateway counts as having a credential, since it too has no platform to check a
    // caller's own token.
    boolean hasCredential = upstream.hasServiceCredential() || mode.offline();
    List<String> audiences = PastedText.toList(jwt.getAudiences());
    boolean hasAudience = audiences.stream().anyMatch(StringUtils::hasText);
    boolean acceptsJwts =
        StringUtils.hasText(jwt.getIssuerUri())
            || StringUtils.hasText(jwt.getJwkSetUri())
            || jwt.getPublicKeyLocation() != null;
    boolean checksCallers = acceptsJwts || !access.tokens().isEmpty();
    boolean isLoopback = address != null && address.isLoopbackAddress();
    boolean isDemo = environment.matchesProfiles("demo");
    // The check command listens on no address.
    boolean isExposed = context instanceof WebApplicationContext && !isLoopback;
    new SettingsCheck()
        .require(
            !acceptsJwts || hasAudience,
            "Set " + JWT + ".audiences, or a JWT issued for any other service would get in.")
        .require(
            !hasAudience || audiences.stream().allMatch(StringUtils::hasText),
            "One of " + JWT + ".audiences is blank, so a JWT with a blank `aud` would get in.")
        .require(
            checksCallers || !hasAudience,
            "%1$s.audiences is set, but no JWT would be asked for. Set %1$s.issuer-uri too."
                .formatted(JWT))
        .require(
            checksCallers || !access.hasGrants(),
            "Grants (audit.access.grants or .projects-claim) need the guarded mode, or everyone would see the whole log. Set a service credential, and audit.access.tokens or %s.issuer-uri and .audiences."
                .formatted(JWT))
        .require(
            hasCredential || !checksCallers,
            "Callers are checked (audit.access.tokens or %s), but the gateway has no service credential with which to read the log for them. Set REINFER_TOKEN or audit.upstream.oauth."
                .formatted(JWT))
        .require(
            !hasCredential || checksCallers || !isExposed || isDemo,
            "With %s and no check on callers, anyone who could reach server.address could read the audit log. Set audit.access.tokens, or %s.issuer-uri and .audiences; or keep server.address at 127.0.0.1."
                .formatted(mode.offline() ? "an offline index" : "a service credential", JWT))
        .throwIfInvalid();
    if (!hasCredential) {
      return AccessMode.FORWARDING;
    }
    if (checksCallers) {
      return AccessMode.GUARDED;
    }
    return isDemo && !isLoopback ? AccessMode.OPEN_DEMO : AccessMode.LOCAL;
  }
}
