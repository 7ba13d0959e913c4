package dev.auditgateway.settings;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.QueryClient;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.mock.env.MockEnvironment;

@ExtendWith(OutputCaptureExtension.class)
class BlankSettingsTest {

  private final MockEnvironment environment = new MockEnvironment();

  /** The variables, as names and values in turn, come before the file. */
  private void inspect(String yaml, Object... variables) throws IOException {
    MutablePropertySources sources = environment.getPropertySources();
    sources.addLast(
        new SystemEnvironmentPropertySource("systemEnvironment", QueryClient.variables(variables)));
    new YamlPropertySourceLoader()
        .load("file", new ByteArrayResource(yaml.getBytes(UTF_8), "own.yaml"))
        .forEach(sources::addLast);
    DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
    beans.registerSingleton("environment", environment);
    new BlankSettings().postProcessBeanFactory(beans);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          audit.privacy.erased-users: secret         | AUDIT_PRIVACY_ERASEDUSERS   | ``
          audit.privacy.erased-users: [secret, more] | AUDIT_PRIVACY_ERASED_USERS  | ` `
          audit.privacy.erasedUsers: [secret]        | AUDIT_PRIVACY_ERASEDUSERS_0 | ""
          audit.privacy.erased-users: secret         | AUDIT_PRIVACY_ERASEDUSERS   | ,
          audit.privacy.erased-users: secret         | AUDIT_PRIVACY_ERASEDUSERS   | ${UNSET:}
          audit.access.tokens: secret                | AUDIT_ACCESS_TOKENS         | ``
          audit.destinations.a.filter.search: secret | AUDIT_DESTINATIONS_A_FILTER_SEARCH | ``
          audit.destinations.a.filter.exclude-actor-ids: secret | AUDIT_DESTINATIONS_A_FILTER_EXCLUDEACTORIDS | ``
          spring.security.oauth2.resourceserver.jwt.issuer-uri: secret | SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_ISSUERURI | ``
          """)
  void aBlankThatWouldShowMoreStopsStartUp(String yaml, String variable, String blank) {
    assertThatThrownBy(() -> inspect(yaml, variable, blank))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContainingAll(variable + " in the environment is blank", "own.yaml")
        .hasMessageNotContaining("secret");
  }

  @Test
  void aBlankVariableMayHideAnotherSpellingOfItself() {
    assertThatThrownBy(
            () -> inspect("", "AUDIT_PRIVACY_ERASEDUSERS", "", "AUDIT_PRIVACY_ERASED_USERS", "x"))
        .hasMessageContainingAll("AUDIT_PRIVACY_ERASEDUSERS", "AUDIT_PRIVACY_ERASED_USERS");
  }

  @Test
  void anyOtherIsAWarningThatNamesBothPlaces(CapturedOutput output) throws IOException {
    environment
        .getPropertySources()
        .addFirst(new SimpleCommandLinePropertySource("--REINFER_TOKEN="));
    inspect(
        "audit.index.retention: secret", "AUDIT_INDEX_RETENTION", "", "REINFER_TOKEN", "secret");

    assertThat(output)
        .contains(
            "AUDIT_INDEX_RETENTION in the environment is blank, and hides the value of audit.index.retention in Byte array resource [own.yaml] - 1:24.",
            "REINFER_TOKEN on the command line is blank, and hides the value of REINFER_TOKEN in the environment.")
        .doesNotContain("secret");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          audit.index.path: x                 | AUDIT_PRIVACY_ERASEDUSERS | ``
          audit.privacy.erased-users: []      | AUDIT_PRIVACY_ERASEDUSERS | ``
          audit.privacy.erased-users: []      | AUDIT_PRIVACY_ERASEDUSERS | x
          audit.privacy.erased-users: ['', x] | AUDIT_INDEX_PATH          | x
          audit.upstream.token: ${UNSET:}     | AUDIT_UPSTREAM_TOKEN      | ``
          other.program: x                    | OTHER_PROGRAM             | ``
          spring.security.oauth2.resourceserver.jwt.authorities-claim-delimiter: x | SPRING_SECURITY_OAUTH2_RESOURCESERVER_JWT_AUTHORITIESCLAIMDELIMITER | ` `
          """)
  void whatHidesNothingIsLeftAlone(
      String yaml, String variable, String value, CapturedOutput output) throws IOException {
    inspect(yaml, variable, value);

    assertThat(output).doesNotContain("is blank");
  }
}
