package dev.auditgateway.settings;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.EntityKind;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.ByteArrayResource;

class PrivacyPropertiesTest {

  private static PrivacyProperties fromYaml(String value) throws IOException {
    ByteArrayResource file =
        new ByteArrayResource(("audit.privacy.erased-users: " + value).getBytes(UTF_8));
    return new Binder(
            ConfigurationPropertySources.from(new YamlPropertySourceLoader().load("file", file)))
        .bindOrCreate("audit.privacy", PrivacyProperties.class);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "00000000000000aa,00000000000000bb",
        "00000000000000AA , 00000000000000bb,",
        "00000000000000aa 00000000000000bb",
        "00000000000000aa; 00000000000000bb",
        "[00000000000000aa, '00000000000000bb']",
        "'\"00000000000000aa,00000000000000bb\"'",
        "'[\"00000000000000aa\", \"00000000000000bb\"]'",
        "|\n  00000000000000aa\n  00000000000000bb\n"
      })
  void takesAListAsItWasPasted(String value) throws IOException {
    assertThat(fromYaml(value).erasedUsers())
        .containsExactlyInAnyOrder("00000000000000aa", "00000000000000bb");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "synthetic@test.example",
        "Synthetic Leaver",
        "[1234567890123e45]",
        "[12345678901e9999]",
        "[0123456701234567]",
        "0b01010101010101"
      })
  void refusesWhatCannotBeAnIdAndDoesNotRepeatIt(String value) {
    assertThatThrownBy(() -> fromYaml(value))
        .rootCause()
        .hasMessageContaining("audit.privacy.erased-users must be a user's id")
        .hasMessageNotContaining("ynthetic");
  }

  @ParameterizedTest
  @CsvSource(
      quoteCharacter = '`',
      value = {"1234567890123456, 1234567890123456", "'0123456701234567', 0123456701234567"})
  void takesAnIdOfDigitsThatYamlLeavesWhole(String value, String id) throws IOException {
    assertThat(fromYaml(value).erasedUsers()).containsExactly(id);
  }

  @Test
  void erasesOnlyUsers() throws IOException {
    assertThat(fromYaml("").erasedUsers()).isEmpty();
    assertThat(
            Stream.of(EntityKind.values())
                .map(kind -> kind.undescribed("x"))
                .filter(fromYaml("x")::erases))
        .containsExactly(EntityKind.USER.undescribed("x"));
  }
}
