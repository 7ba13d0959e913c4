package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.condition.OS;

/** What a block of shell commands in the manual's pages on evidence did. */
public record ManualCommands(int status, String output) {

  private static final String HAS_PROGRAMS =
      "openssl version | grep '^OpenSSL [3-9]' && command -v unzip && command -v sha256sum";

  /**
   * Runs the one block that has the text. Outside CI, the test is skipped if a program is missing.
   */
  public static ManualCommands run(String text, Path folder)
      throws IOException, InterruptedException {
    List<String> blocks =
        Pattern.compile("```sh\\R(.*?)```", Pattern.DOTALL)
            .matcher(
                Files.readString(Path.of("docs/evidence.md"))
                    + Files.readString(Path.of("docs/evidence-formats.md")))
            .results()
            .map(block -> block.group(1))
            .filter(block -> block.contains(text))
            .toList();
    assertThat(blocks).hasSize(1);
    assumeTrue(
        System.getenv("CI") != null
            || (OS.current() != OS.WINDOWS && shell(HAS_PROGRAMS, folder).status() == 0));
    return shell(blocks.get(0), folder);
  }

  private static ManualCommands shell(String script, Path folder)
      throws IOException, InterruptedException {
    Process shell =
        new ProcessBuilder("sh", "-c", script)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    shell.getOutputStream().close();
    String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
    return new ManualCommands(shell.waitFor(), output);
  }
}
