package dev.auditgateway.web.signin;

import dev.auditgateway.observability.LogThrottle;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.security.oauth2.client.autoconfigure.ConditionalOnOAuth2ClientRegistrationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.http.converter.FormHttpMessageConverter;
import org.springframework.security.config.ObjectPostProcessor;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.oauth2.client.endpoint.RestClientAuthorizationCodeTokenResponseClient;
import org.springframework.security.oauth2.client.endpoint.RestClientRefreshTokenTokenResponseClient;
import org.springframework.security.oauth2.client.http.OAuth2ErrorResponseErrorHandler;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserService;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.web.DefaultOAuth2AuthorizationRequestResolver;
import org.springframework.security.oauth2.client.web.HttpSessionOAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizationRequestCustomizers;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizationRequestRedirectFilter;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizationRequestResolver;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.core.http.converter.OAuth2AccessTokenResponseHttpMessageConverter;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.context.SecurityContextHolderFilter;
import org.springframework.security.web.session.HttpSessionEventPublisher;
import org.springframework.web.client.RestClient;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * Spring Security's code flow, on routes of its own. No other route reads the session, so a cookie
 * never identifies a caller of the API. These routes allow no other origin, whatever the CORS
 * settings say.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
@ConditionalOnOAuth2ClientRegistrationProperties
class SignInConfiguration {

  private static final Duration PROVIDER_TIMEOUT = Duration.ofSeconds(10);

  @Bean
  SignInRegistration signInRegistration(Environment environment, Optional<JwtDecoder> jwts) {
    return new SignInRegistration(environment, jwts.isPresent());
  }

  @Bean
  SignInSettings signInSettings(SignInRegistration registration) {
    return registration.settings();
  }

  @Bean
  ClientRegistrationRepository clientRegistrations(SignInRegistration registration) {
    return registration.toRepository();
  }

  /** The tokens live in the session, and so end with it. */
  @Bean
  OAuth2AuthorizedClientRepository authorizedClients() {
    return new HttpSessionOAuth2AuthorizedClientRepository();
  }

  @Bean
  @Order(Ordered.HIGHEST_PRECEDENCE)
  SecurityFilterChain signInFilters(
      HttpSecurity http,
      ClientRegistrationRepository registrations,
      SignInSettings settings,
      SignInFailures failures) {
    PendingSignIns pending = new PendingSignIns();
    PageRedirects redirects = new PageRedirects(failures);
    RestClientAuthorizationCodeTokenResponseClient codes =
        new RestClientAuthorizationCodeTokenResponseClient();
    codes.setRestClient(tokenEndpointClient());
    // The access token is for the gateway, so a provider's user-info endpoint would refuse it.
    OidcUserService users = new OidcUserService();
    users.setRetrieveUserInfo(request -> false);

    return http.securityMatcher(
            SignInSettings.START + settings.registrationId(),
            SignInSettings.CALLBACK + "*",
            SessionRoutes.PATH + "/**")
        .cors(AbstractHttpConfigurer::disable)
        .csrf(AbstractHttpConfigurer::disable) // SessionRoutes checks the origin instead.
        .logout(AbstractHttpConfigurer::disable)
        .requestCache(AbstractHttpConfigurer::disable)
        .addFilterBefore(new SignOutMark(), SecurityContextHolderFilter.class)
        .addFilterBefore(new ProviderBulkhead(), OAuth2AuthorizationRequestRedirectFilter.class)
        .oauth2Login(
            login ->
                login
                    .loginPage("/viewer") // Otherwise Spring would make a page of its own.
                    .authorizationEndpoint(
                        start ->
                            start
                                .authorizationRequestResolver(resolver(registrations))
                                .authorizationRequestRepository(pending))
                    .tokenEndpoint(tokens -> tokens.accessTokenResponseClient(codes))
                    .userInfoEndpoint(userInfo -> userInfo.oidcUserService(users))
                    .successHandler(redirects)
                    .failureHandler(redirects)
                    .withObjectPostProcessor(new OnFailureToStart(redirects)))
        .build();
  }

  private static OAuth2AuthorizationRequestResolver resolver(
      ClientRegistrationRepository registrations) {
    DefaultOAuth2AuthorizationRequestResolver resolver =
        new DefaultOAuth2AuthorizationRequestResolver(registrations);
    resolver.setAuthorizationRequestCustomizer(
        OAuth2AuthorizationRequestCustomizers.withPkce()
            .andThen(
                authorization -> {
                  // After a sign-out, the provider's own session must not let anyone in.
                  HttpServletRequest request =
                      ((ServletRequestAttributes) RequestContextHolder.currentRequestAttributes())
                          .getRequest();
                  if (SignOutMark.isOn(request) || "login".equals(request.getParameter("prompt"))) {
                    authorization.additionalParameters(
                        parameters -> parameters.put("prompt", "login"));
                  }
                }));
    return resolver;
  }

  private record OnFailureToStart(PageRedirects redirects)
      implements ObjectPostProcessor<OAuth2AuthorizationRequestRedirectFilter> {
    @Override
    public <F extends OAuth2AuthorizationRequestRedirectFilter> F postProcess(F filter) {
      filter.setAuthenticationFailureHandler(redirects);
      return filter;
    }
  }

  @Bean
  SignInFailures signInFailures(Clock clock) {
    return new SignInFailures(new LogThrottle<>(clock));
  }

  @Bean
  RouterFunction<ServerResponse> sessionRoutes(
      OAuth2AuthorizedClientRepository clients, SignInFailures failures, Clock clock) {
    RestClientRefreshTokenTokenResponseClient renewals =
        new RestClientRefreshTokenTokenResponseClient();
    renewals.setRestClient(tokenEndpointClient());
    return new SessionRoutes(new SessionTokens(clients, renewals, failures, clock), clock).routes();
  }

  /** Builds the same client as Spring Security's default, but with time-outs. */
  @SuppressWarnings("removal") // Spring Security's error handler has no other way in.
  private static RestClient tokenEndpointClient() {
    SimpleClientHttpRequestFactory requests = new SimpleClientHttpRequestFactory();
    requests.setConnectTimeout(PROVIDER_TIMEOUT);
    requests.setReadTimeout(PROVIDER_TIMEOUT);
    return RestClient.builder()
        .requestFactory(requests)
        .configureMessageConverters(
            converters ->
                converters
                    .addCustomConverter(new FormHttpMessageConverter())
                    .addCustomConverter(new OAuth2AccessTokenResponseHttpMessageConverter()))
        .defaultStatusHandler(new OAuth2ErrorResponseErrorHandler())
        .build();
  }

  @Bean
  SessionCustomizer sessionCustomizer(SignInSettings settings) {
    return new SessionCustomizer(settings.redirectUri());
  }

  /** Without this, Spring's registry of OpenID sessions would never drop one. */
  @Bean
  HttpSessionEventPublisher sessionEvents() {
    return new HttpSessionEventPublisher();
  }
}
