package dev.auditgateway.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EventType;
import dev.auditgateway.text.SafeText;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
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

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
Polish         | lukasz walesa  | Łukasz Wałęsa
Danish         | soren kjaer    | Søren Kjær
Vietnamese     | dang duc       | Đặng Đức
Icelandic      | thor gudrun    | Þór Guðrún
Turkish        | isik ilker     | IŞIK İlker
Turkish        | IŞIK           | Işık
French         | coeur          | Cœur
Punctuation    | o'neil-smith   | O’Neil–Smith
Greek          | ελενη          | ΕΛΈΝΗ
Ancient Greek  | ωδη            | ᾠδή
Russian        | семен          | Семён
Kazakh         | галым          | Ғалым
Hebrew         | משה            | מֹשֶׁה
Arabic         | محمد           | مُحَمَّد
Arabic         | احمد           | أحـمد
Persian        | علیرضا         | علی\u200Cرضا
Japanese       | ゴトウ          | ｺﾞﾄｳ
Japanese       | ゴトウ          | コ\u3099トウ
Korean         | 김진            | \u1100\u1175\u11B7\u110C\u1175\u11AB
Hindi          | \u095Bारा      | ज\u093Cारा
Chinese        | 李ab           | 李ＡＢ
""")
  void ignoresWhatPeopleLeaveOut(String language, String typed, String name) {
    assertThat(finds(typed, name)).as(language).isTrue();
    assertThat(finds(name, typed)).as(language + ", the other way round").isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
Hindi     | रीमा   | रोमा
Hindi     | रीमा   | राम
Bengali   | মিতা   | মাতা
Tamil     | மாலா   | மலை
Telugu    | రమ     | రీమ
Sinhala   | මාලා   | මිලා
Thai      | มีนา    | มานี
Thai      | ป้า     | ป่า
Lao       | ດີນ     | ດົນ
Khmer     | សីហា   | សុហា
Burmese   | မိမိ     | မုမု
Katakana  | ゴトウ  | コトウ
Hiragana  | はた    | はだ
Hiragana  | ぱん    | ばん
Korean    | 김지    | 김진
""")
  void keepsWhatMakesAnotherWord(String language, String one, String other) {
    assertThat(finds(one, one)).as(language).isTrue();
    assertThat(finds(one, other)).as(language).isFalse();
    assertThat(finds(other, one)).as(language + ", the other way round").isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
failed sign-in     | authentication_failed_password authentication_failed_totp login_failed_ip_address
failed sign in     | authentication_failed_password authentication_failed_totp login_failed_ip_address
Failed sign-ins    | authentication_failed_password authentication_failed_totp login_failed_ip_address
failed sign ins    | authentication_failed_password authentication_failed_totp login_failed_ip_address
"failed sign-ins"  | authentication_failed_password authentication_failed_totp login_failed_ip_address
"sign in failed"   | authentication_failed_password authentication_failed_totp login_failed_ip_address
failed logins      | authentication_failed_password authentication_failed_totp login_failed_ip_address
login failures     | authentication_failed_password authentication_failed_totp login_failed_ip_address
time code          | authentication_failed_totp
failed: passwords  | authentication_failed_password
sign- tokens       | revoke_login_tokens
signin success     | login_success
Exports            | export_dataset
User changes       | create_user update_user delete_user
dataset reads      | get_datasets get_datasets_by_owner get_dataset
chan               | model_version_unpublished
read               |
-export            |
exports.           |
""")
  void findsATypeByTheWordsThatPeopleUseForIt(String search, String names) {
    List<SearchTerm> terms = TextSearch.parse(search).terms();

    assertThat(EventCatalogue.documented())
        .map(EventType::name)
        .filteredOn(name -> terms.stream().allMatch(EventTypeText.of(name)::has))
        .isEqualTo(names == null ? List.of() : List.of(names.split(" ")));
  }

  private static boolean finds(String search, String name) {
    TextSearch parsed = TextSearch.parse(search);
    return !parsed.isBlank() && parsed.matches(new Entity.Tenant("id", name));
  }

  /** If this fails, stored text no longer matches new searches: raise the version too. */
  @Test
  void foldingChangesOnlyWithItsVersion() {
    StringBuilder everyCharacter = new StringBuilder();
    IntStream.range(0, 0x30000).forEach(point -> everyCharacter.appendCodePoint(point).append('.'));

    String folded = FoldedText.of(everyCharacter.toString());

    assertThat(UTF_8.newEncoder().canEncode(folded)).isTrue();
    assertThat(FoldedText.VERSION + " " + SafeText.sha256(folded))
        .isEqualTo("2 4f8d9a19324c21c4d820f2a827a2cd613ba388579a83f865ff331c70c8c93dec");
  }
}
