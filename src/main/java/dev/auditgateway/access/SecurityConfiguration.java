package dev.auditgateway.access;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.SafeText;
import dev.auditgateway.upstream.UpstreamProperties;
import dev.auditgateway.web.ErrorResponses;
import java.util.Optional;
import org.springframework.boot.graphql.autoconfigure.GraphQlCorsProperties;
import org.springframework.boot.graphql.autoconfigure.GraphQlProperties;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.security.config.ObjectPostProcessor;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.access.AccessDeniedHandler;
import org.springframework.security.web.header.HeaderWriterFilter;
import org.springframework.security.web.servlet.util.matcher.PathPatternRequestMatcher;
import org.springframework.security.web.util.matcher.RequestMatcher;
import org.springframework.util.StringUtils;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.filter.CorsFilter;

/** The filter chain for the {@link AccessMode} that the settings amount to. */
@Configuration(proxyBeanMethods = false)
class SecurityConfiguration {

  @Bean
  AccessMode accessMode(
      UpstreamProperties upstream,
      AccessProperties access,
      Optional<JwtDecoder> decoder,
      OAuth2ResourceServerProperties resourceServer,
      ServerProperties server) {
    return AccessMode.choose(
        upstream.hasServiceCredential(),
        !access.tokens().isEmpty(),
        decoder.isPresent(),
        resourceServer.getJwt().getAudiences().stream().anyMatch(StringUtils::hasText),
        server.getAddress());
  }

  @Bean
  SecurityFilterChain filters(
      HttpSecurity http,
      AccessMode mode,
      CallerAuthenticator authenticator,
      AccessProperties access,
      GraphQlProperties graphQl,
      GraphQlCorsProperties corsProperties) {
    CorsConfiguration configured = corsProperties.toCorsConfiguration();
    CorsConfiguration cors = configured == null ? null : configured.applyPermitDefaultValues();
    // No cookie or session ever stands for a caller, so there is no request to forge.
    http.csrf(AbstractHttpConfigurer::disable)
        .logout(AbstractHttpConfigurer::disable)
        .requestCache(AbstractHttpConfigurer::disable)
        .sessionManagement(AbstractHttpConfigurer::disable)
        .securityContext(AbstractHttpConfigurer::disable)
        .headers(headers -> headers.withObjectPostProcessor(new EagerHeaders()))
        .addFilterBefore(new OriginFilter(mode, cors), CorsFilter.class);
    if (cors != null) {
      http.cors(configurer -> configurer.configurationSource(request -> cors));
    }
    if (mode == AccessMode.GUARDED) {
      guard(
          http,
          authenticator,
          access,
          PathPatternRequestMatcher.pathPattern(graphQl.getHttp().getPath()));
    }
    return http.build();
  }

  private static void guard(
      HttpSecurity http,
      CallerAuthenticator authenticator,
      AccessProperties access,
      RequestMatcher graphQl) {
    AuthenticationEntryPoint unauthenticated =
        (request, response, failure) -> {
          response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
          String message =
              "The token is missing, unknown or expired, or is not meant for this gateway. Send a valid one in the header `Authorization: Bearer <token>`.";
          ErrorResponses.send(
              response,
              HttpStatus.UNAUTHORIZED,
              new AuditException(ErrorCode.UNAUTHENTICATED, message));
        };
    AccessDeniedHandler forbidden =
        (request, response, failure) -> {
          response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer error=\"insufficient_scope\"");
          String message =
              "The token lacks the scope " + SafeText.quote(access.requiredScope()) + ".";
          ErrorResponses.send(
              response, HttpStatus.FORBIDDEN, new AuditException(ErrorCode.FORBIDDEN, message));
        };
    http.authorizeHttpRequests(
            requests ->
                requests
                    // Its token comes in its first message.
                    .requestMatchers(OriginFilter::isWebSocketHandshake)
                    .permitAll()
                    .requestMatchers(graphQl)
                    .hasAuthority(authenticator.requiredAuthority())
                    .anyRequest()
                    .permitAll())
        .oauth2ResourceServer(
            server ->
                server
                    .bearerTokenResolver(
                        request ->
                            CallerAuthenticator.bearerToken(
                                request.getHeader(HttpHeaders.AUTHORIZATION)))
                    .authenticationManagerResolver(request -> authenticator)
                    .authenticationEntryPoint(unauthenticated))
        .exceptionHandling(
            failures ->
                failures.authenticationEntryPoint(unauthenticated).accessDeniedHandler(forbidden));
  }

  /** Written late, the headers would race with a response that another thread has begun. */
  private static final class EagerHeaders implements ObjectPostProcessor<HeaderWriterFilter> {
    @Override
    public <F extends HeaderWriterFilter> F postProcess(F filter) {
      filter.setShouldWriteHeadersEagerly(true);
      return filter;
    }
  }
}
