package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DocumentErrorsTest {

  private final QueryClient client = Engine.shared().anonymously();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      { __typename\u00A0a: __typename }        | line 1, column 13: the character U+00A0 NO-BREAK SPACE
      '# 😀\\r\\n{ auditEvent(id: "😀"\u200B) { id } }' | line 2, column 21: the character U+200B ZERO WIDTH SPACE
      { auditEvent(id: “a”) { id } }          | U+201C LEFT DOUBLE QUOTATION MARK
      """)
  void namesACharacterThatCannotBeSeen(String document, String advice) {
    client.query(document.translateEscapes()).assertError("BAD_USER_INPUT", advice);
  }

  @Test
  void deferIsNotInTheSchema() {
    assertThat(
            client.query("{ __schema { directives { name } } }").data().findValuesAsString("name"))
        .contains("skip", "key")
        .doesNotContain("defer");
    client
        .query("{ ... @defer { __typename } }")
        .assertError("BAD_USER_INPUT", "Unknown directive `@defer`");
  }
}
