package dev.auditgateway.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.SettingsTypes;
import java.util.Map;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

@ExtendWith(OutputCaptureExtension.class)
class UnknownSettingsTest {

  /** A key in capitals is set as an environment variable. */
  private static void inspect(String key) {
    Map<String, Object> setting = Map.of(key, "secret");
    MockEnvironment environment = new MockEnvironment();
    environment
        .getPropertySources()
        .addFirst(
            key.matches("[A-Z_0-9]+")
                ? new SystemEnvironmentPropertySource("systemEnvironment", setting)
                : new MapPropertySource("flags", setting));
    DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
    beans.registerSingleton("environment", environment);
    SettingsTypes.ALL.forEach(
        type -> beans.registerBeanDefinition(type.getName(), new RootBeanDefinition(type)));
    new UnknownSettings().postProcessBeanFactory(beans);
  }

  @ParameterizedTest
  @CsvSource({
    "audit.access.token, audit.access.tokens",
    "audit.acces.tokens, audit.access.tokens",
    "audit.access.tokens secret, audit.access.tokens",
    "audit.access.anything-at-all, Remove it",
    "AUDIT_ACCESS_TOKEN, AUDIT_ACCESS_TOKENS",
    "audit.access.grants.team.projects, audit.access.grants.team.project-ids",
    "audit.access.grants.team, is not a setting",
    "audit.access.grant.team.tokens, is not a setting",
    "AUDIT_ACCESS_GRANTS_TEAM_PERSONAL, AUDIT_ACCESS_GRANTS_TEAM_PERSONAL_DATA",
    "audit.destinations.soc.filter.exclude-event-type, audit.destinations.soc.filter.exclude-event-types",
    "audit.destinations.SOC.filter.timestamp.minimum, is not a setting",
    "audit.destinations.soc.filter.any-of[1].actor-id, audit.destinations.soc.filter.any-of[1].actor-ids",
    "audit.destinations.soc.filter.any-of.actor-ids, is not a setting",
    "audit.destination.soc.url, is not a setting",
    "audit.destinations.soc.headers, is not a setting",
    "AUDIT_DESTINATIONS_SOC_PERSONAL, AUDIT_DESTINATIONS_SOC_PERSONAL_DATA",
    "audit.privacy.erase-users, audit.privacy.erased-users",
    "audit.privcy.erased-users, audit.privacy.erased-users",
    "spring.security.oauth2.resourceserver.jwt.issuer-url, jwt.issuer-uri",
    "spring.security.oauth2.resource-server.jwt.audience, jwt.audiences",
    "spring.security.oauth2.resourceserver.opaquetoken.introspection-uri, Remove it"
  })
  void anUnknownKeyAboutAccessPrivacyOrADestinationStopsStartUp(String key, String advice) {
    assertThatThrownBy(() -> inspect(key))
        .hasMessageContainingAll("is not a setting", advice)
        .hasMessageNotContaining("secret");
  }

  @ParameterizedTest
  @CsvSource({
    "audit.cache.tll, Did you mean audit.cache.ttl?",
    "audti.cache.ttl, Did you mean audit.cache.ttl?",
    "audit.upstream.page.size, Did you mean audit.upstream.page-size?",
    "audit.upstream.timeout, Did you mean audit.limits.timeout?",
    "audit.nonsense, Remove it",
    "AUDIT_CACHE_TLL, AUDIT_CACHE_TTL",
    "REINFER_TOKN, Did you mean REINFER_TOKEN?"
  })
  void anyOtherIsAWarningWithASuggestion(String key, String advice, CapturedOutput output) {
    inspect(key);

    assertThat(output).contains("WARN", key + " is not a setting", advice).doesNotContain("secret");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "audit.access.tokens[1]",
        "audit.access.requiredScope",
        "audit.access.grants.claims-team.project-ids[0]",
        "audit.access.grants.claimsTeam.personalData",
        "AUDIT_ACCESS_GRANTS_TEAM_PROJECT_IDS",
        "audit.upstream.oauth.client_id",
        "audit.federation.version",
        "audit.public-url",
        "audit.destinations.mySoc.headers.X-Api-Key",
        "audit.destinations.soc.filter.eventTypes[0]",
        "AUDIT_DESTINATIONS_SOC_HEADERS_X_API_KEY",
        "AUDIT_DESTINATIONS_SOC_FILTER_EVENT_TYPES",
        "audit.destinations.soc.filter.anyOf[0].none-of[12].actor-ids[1]",
        "AUDIT_DESTINATIONS_SOC_FILTER_ANYOF_0_NONEOF_1_ACTORIDS",
        "AUDIT_ACCESS_TOKENS_0",
        "AUDIT_PRIVACY_ERASED_USERS",
        "AUDIT_UPSTREAM_PAGE_SIZE",
        "AUDIT_UPSTREAM_PAGESIZE",
        "REINFER_TOKEN",
        "AUDIT_SERVICE_HOST",
        "SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUER_URI",
        "spring.security.oauth2.resourceserver.jwt.audiences[0]",
        "server.port"
      })
  void everySpellingThatSpringReadsIsLeftAlone(String key, CapturedOutput output) {
    inspect(key);

    assertThat(output).doesNotContain("is not a setting");
  }
}
