package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.Visibility;
import dev.auditgateway.support.SettingsTypes;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AccessPropertiesTest {

  private static final String ID = "ce3c61dcf210f425";

  /**
   * The text is what lies under {@code audit.access.grants}. Variables are names and values in
   * turn.
   */
  private static Map<String, Grant> bind(String yaml, String... variables) throws IOException {
    return SettingsTypes.bind(AccessProperties.class, "audit.access.grants: " + yaml, variables)
        .grants();
  }

  @ParameterizedTest
  @ValueSource(strings = {"[" + ID + "]", ID, "['\"" + ID + "\" ']", "'CE3C61DCF210F425,'"})
  void idsMayBeWrittenInAnyUsualWay(String ids) throws IOException {
    assertThat(bind("{team: {tokens: x, project-ids: " + ids + "}}").get("team").visibility())
        .isEqualTo(new Visibility(Set.of(ID), true));
  }

  @ParameterizedTest
  @ValueSource(strings = {"1234567e90123456", "0e12345678901234", "0123456701234567"})
  void aTokenOrAnIdThatLooksLikeANumberIsTakenAsWritten(String text) throws IOException {
    assertThat(bind("{team: {tokens: %1$s, project-ids: [%1$s]}}".formatted(text)).get("team"))
        .isEqualTo(new Grant(List.of(), List.of(text), Set.of(text), true));
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"a,b\"", "\"a\",\"b\"", "'a', 'b'", "a, \"b\"", "\"a\"\n\"b\"\n"})
  void quotesMaySurroundAListOrEachOfItsValues(String tokens) throws IOException {
    assertThat(
            bind("{team: {project-ids: p1}}", "AUDIT_ACCESS_GRANTS_TEAM_TOKENS", tokens)
                .get("team")
                .tokens())
        .containsExactly("a", "b");
  }

  @Test
  void anAuthorityIsTakenWhole() throws IOException {
    assertThat(
            bind("{team: {authorities: ['Bearer Bonds', 'CN=a,OU=b'], project-ids: p1}}")
                .get("team")
                .authorities())
        .containsExactly("Bearer Bonds", "CN=a,OU=b");
  }

  @Test
  void aHeadingWithNothingUnderItIsNoGrant() throws IOException {
    assertThat(bind("")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"AUDIT_ACCESS_GRANTS_CLAIMS_TEAM_TOKENS", "AUDIT_ACCESS_GRANTS_CLAIMSTEAM_TOKENS"})
  void aVariableMayGiveTheTokenOfAGrantInAFile(String variable) throws IOException {
    assertThat(
            bind(
                "{claims-team: {project-ids: '*', personal-data: false}}",
                variable,
                "'Bearer secret'"))
        .isEqualTo(
            Map.of("claims-team", new Grant(List.of(), List.of("secret"), Set.of("*"), false)));
  }

  @Test
  void aVariableCannotWidenAGrantByAnotherSpelling() {
    assertThatThrownBy(
            () ->
                bind(
                    "{a-b: {tokens: x, project-ids: '*'}}",
                    "AUDIT_ACCESS_GRANTS_AB_PROJECT_IDS",
                    ID))
        .rootCause()
        .hasMessageContaining("differ only in spelling");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {tokens: secret}                                       | team has no projects
          {tokens: secret, project-ids: []}                      | team has no projects
          {tokens: secret, project-ids: ' , '}                   | team has no projects
          {tokens: secret, project-ids: ['*', p1]}               | "*" alone
          {tokens: secret, project-ids: [Claims Europe]}         | must be the ids of projects
          {project-ids: p1}                                      | Nobody holds
          {tokens: [''], project-ids: p1}                        | team.tokens must be printable
          {authorities: [a, ''], project-ids: p1}                | may be empty
          {tokens: secret, project-ids: p1, personal-data: nope} | boolean
          {tokens: secret, project-ids: p1, personal-data: }     | primitive
          """)
  void aGrantThatIsUnclearIsRefused(String grant, String cause) {
    assertThatThrownBy(() -> bind("{team: " + grant + "}"))
        .rootCause()
        .hasMessageContaining(cause)
        .hasMessageNotContaining("secret");
  }
}
