package dev.auditgateway.access;

import dev.auditgateway.upstream.UpstreamProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/** Works out the {@link AccessMode} from the settings alone, so that it needs no web server. */
@Configuration(proxyBeanMethods = false)
class AccessModeConfiguration {

  @Bean
  AccessMode accessMode(
      UpstreamProperties upstream, AccessProperties access, Environment environment) {
    Binder settings = Binder.get(environment);
    OAuth2ResourceServerProperties.Jwt jwt =
        settings.bindOrCreate(AccessMode.JWT, OAuth2ResourceServerProperties.Jwt.class);
    return AccessMode.choose(
        upstream.hasServiceCredential(),
        !access.tokens().isEmpty(),
        StringUtils.hasText(jwt.getIssuerUri())
            || StringUtils.hasText(jwt.getJwkSetUri())
            || jwt.getPublicKeyLocation() != null,
        jwt.getAudiences().stream().anyMatch(StringUtils::hasText),
        settings.bindOrCreate("server", ServerProperties.class).getAddress());
  }
}
