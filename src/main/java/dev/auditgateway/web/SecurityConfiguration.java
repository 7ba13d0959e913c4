package dev.auditgateway.web;

import dev.auditgateway.access.AccessMode;
import dev.auditgateway.access.CallerAuthenticator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.graphql.autoconfigure.GraphQlCorsProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;
import org.springframework.security.config.ObjectPostProcessor;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.header.HeaderWriterFilter;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.filter.CorsFilter;

/** The filters for browsers. Tokens are left to {@link CallerAuthenticator}. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
@EnableConfigurationProperties(GraphQlCorsProperties.class)
class SecurityConfiguration {

  @Bean
  SecurityFilterChain filters(
      HttpSecurity http, AccessMode mode, GraphQlCorsProperties corsProperties) {

    CorsConfiguration configured = corsProperties.toCorsConfiguration();
    CorsConfiguration cors = configured == null ? null : configured.applyPermitDefaultValues();
    // No cookie or session identifies a caller on these routes, so CSRF protection is not needed.
    http.csrf(AbstractHttpConfigurer::disable)
        .logout(AbstractHttpConfigurer::disable)
        .requestCache(AbstractHttpConfigurer::disable)
        .sessionManagement(AbstractHttpConfigurer::disable)
        .securityContext(AbstractHttpConfigurer::disable)
        .headers(headers -> headers.withObjectPostProcessor(new EagerHeaders()))
        .addFilterBefore(new OriginFilter(mode, cors), CorsFilter.class);
    if (cors != null) {
      // A page that fetches an export needs its name, its warnings, and when to try again.
      cors.addExposedHeader(HttpHeaders.CONTENT_DISPOSITION);
      cors.addExposedHeader(HttpHeaders.RETRY_AFTER);
      cors.addExposedHeader(HttpExchange.WARNING_HEADER);
      http.cors(configurer -> configurer.configurationSource(request -> cors));
    }
    return http.build();
  }

  /**
   * Writes the security headers before the request is handled. Written afterwards, they would race
   * with the thread that writes the response.
   */
  private static final class EagerHeaders implements ObjectPostProcessor<HeaderWriterFilter> {
    @Override
    public <F extends HeaderWriterFilter> F postProcess(F filter) {
      filter.setShouldWriteHeadersEagerly(true);
      return filter;
    }
  }
}
