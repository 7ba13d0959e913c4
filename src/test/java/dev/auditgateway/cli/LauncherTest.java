package dev.auditgateway.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.GatewayApplication;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class LauncherTest {

  @ParameterizedTest
  @ValueSource(strings = {"--help", "-h", "help", "check --help", "--server.port=0 --help"})
  void helpFitsOneScreenAndNamesOnlyRealSettings(String line, CapturedOutput output)
      throws IOException {
    assertThat(Launcher.run(GatewayApplication.class, line.split(" "))).hasValue(0);

    assertThat(output.getOut().lines())
        .hasSizeLessThan(24)
        .allMatch(row -> row.length() <= 80)
        .anyMatch(row -> row.contains("check"));
    assertThat(Files.readString(Path.of("docs/settings.md")))
        .contains(
            Pattern.compile("audit\\.[\\w.-]+")
                .matcher(output.getOut())
                .results()
                .map(name -> "`" + name.group() + "`")
                .toList());
  }

  @Test
  void printsTheVersion(CapturedOutput output) throws IOException {
    assertThat(Launcher.run(GatewayApplication.class, "--version")).hasValue(0);
    assertThat(output.getOut()).startsWith("audit-graphql-gateway ").hasLineCount(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"chekc", "--audit.upstream.token secret", "check secret"})
  void aStrayWordStartsNothingAndIsNotRepeated(String line, CapturedOutput output)
      throws IOException {
    assertThat(Launcher.run(GatewayApplication.class, line.split(" "))).hasValue(2);
    assertThat(output.getErr()).contains("--name=value", "--help").doesNotContain("secret");
  }
}
