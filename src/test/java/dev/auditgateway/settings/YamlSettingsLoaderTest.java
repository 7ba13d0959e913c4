package dev.auditgateway.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.core.env.Environment;
import org.springframework.mock.env.MockEnvironment;

class YamlSettingsLoaderTest {

  @TempDir private Path folder;

  private Environment load(String yaml, String encoding) throws IOException {
    Files.writeString(folder.resolve("application.yaml"), yaml, Charset.forName(encoding));
    MockEnvironment settings =
        new MockEnvironment().withProperty("spring.config.location", folder.toUri().toString());
    ConfigDataEnvironmentPostProcessor.applyTo(settings);
    return settings;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          token: secret # café          | windows-1252 | Save the file as UTF-8
          a: b;token: "secret           | UTF-8        | not valid YAML at line 2
          a:;  b: c; token: secret      | UTF-8        | not valid YAML at line 3, column 2
          token: *secret                | UTF-8        | not valid YAML at line 1
          token: a;b: c;token: secret   | UTF-8        | repeat a key at line 3
          token: secret                 | UTF-16LE     | save the file as UTF-8
          """)
  void aBadFileIsNamedWithItsFaultAndNoneOfItsText(String lines, String encoding, String fault) {
    assertThatThrownBy(() -> load(lines.replace(';', '\n'), encoding))
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContainingAll(folder.resolve("application.yaml").toString(), fault)
        .hasMessageNotContaining("secret")
        .hasNoCause();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE"})
  void aFileSavedByNotepadIsRead(String encoding) throws IOException {
    assertThat(load("\uFEFFa:\r\n  b: café\r\n", encoding).getProperty("a.b")).isEqualTo("café");
  }

  @Test
  void propertiesStillOverrideYaml() throws IOException {
    Files.writeString(folder.resolve("application.properties"), "a=properties");

    assertThat(load("a: yaml", "UTF-8").getProperty("a")).isEqualTo("properties");
  }
}
