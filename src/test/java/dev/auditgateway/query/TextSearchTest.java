package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.Entity;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a search means. {@code TextSearchIT} checks that every way of searching agrees. */
class TextSearchTest {

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
LEAVER jo      | Jo Léaver       | true
eave           | Jo Léaver       | true
jo other       | Jo Léaver       | false
"jo  leaver"   | Jo Léaver       | true
“leaver jo”    | Jo Léaver       | false
"jo lea        | Jo Léaver       | true
delete_dataset | Delete dataset  | true
STRASSE        | Straße          | true
οδυσσευς       | ΟΔΥΣΣΕΥΣ        | true
office         | Ｏﬃce            | true
pay*           | Payroll         | false
5F0C9E         | Payroll         | true
5f0c9          | Payroll         | false
""")
  void findsAnEntityByItsNameOrItsWholeId(String search, String name, boolean matches) {
    assertThat(TextSearch.parse(search).matches(new Entity.Tenant("5f0c9e", name)))
        .isEqualTo(matches);
  }
}
