package dev.auditgateway.access;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.JwkSetUriJwtDecoderBuilderCustomizer;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.JwtTypeValidator;
import org.springframework.security.oauth2.server.resource.authentication.JwtAuthenticationConverter;
import org.springframework.util.StringUtils;
import org.springframework.web.client.RestTemplate;

/** Adjusts the JWT decoder that Spring Boot builds from its settings. */
@Configuration(proxyBeanMethods = false)
class JwtConfiguration {

  private static final Duration PROVIDER_TIMEOUT = Duration.ofSeconds(15);

  /** Replaces Spring's validator, which refuses the access tokens of RFC 9068. */
  @Bean
  JwtTypeValidator jwtTypes() {
    JwtTypeValidator types =
        new JwtTypeValidator("JWT", "application/jwt", "at+jwt", "application/at+jwt");
    types.setAllowEmpty(true);
    return types;
  }

  /**
   * This converter gives only the holder's name, since {@link AuthorityClaims} reads the
   * authorities. It replaces Boot's converter, which would refuse a delimiter beside an expression.
   */
  @Bean
  JwtAuthenticationConverter holderNames(OAuth2ResourceServerProperties properties) {
    JwtAuthenticationConverter converter = new JwtAuthenticationConverter();
    converter.setJwtGrantedAuthoritiesConverter(jwt -> List.of());
    String claim = properties.getJwt().getPrincipalClaimName();
    if (StringUtils.hasText(claim)) {
      converter.setPrincipalClaimName(claim);
    }
    return converter;
  }

  @Bean
  @SuppressWarnings("removal") // The builder accepts only a RestTemplate.
  JwkSetUriJwtDecoderBuilderCustomizer keyFetching(BackgroundKeyFetcher fetcher) {
    SimpleClientHttpRequestFactory requests = new SimpleClientHttpRequestFactory();
    requests.setConnectTimeout(PROVIDER_TIMEOUT);
    requests.setReadTimeout(PROVIDER_TIMEOUT);
    RestTemplate http = new RestTemplate(requests);
    http.getInterceptors().add(fetcher);
    return decoder -> decoder.restOperations(http);
  }

  /** With an issuer-uri, Boot ignores jws-algorithms and trusts whatever the keys allow. */
  @Bean
  JwkSetUriJwtDecoderBuilderCustomizer algorithms(Environment settings) {
    Set<SignatureAlgorithm> named =
        Binder.get(settings)
            .bind(
                AccessModeConfiguration.JWT + ".jws-algorithms",
                Bindable.setOf(SignatureAlgorithm.class))
            .orElse(Set.of());
    return decoder -> named.forEach(decoder::jwsAlgorithm);
  }
}
