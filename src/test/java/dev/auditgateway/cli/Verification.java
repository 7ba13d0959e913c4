package dev.auditgateway.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;

/** What the {@code verify} command did, in this process. */
public record Verification(int status, String output) {

  public static Verification of(Path target, String... flags) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    PrintStream both = new PrintStream(bytes, true, UTF_8);
    int status = new VerifyCommand(both, both).run(target.toString(), flags);
    return new Verification(status, bytes.toString(UTF_8));
  }

  public Verification assertPassed(String... parts) {
    return assertEnded(0, "OK: ", parts);
  }

  public Verification assertFailed(String... parts) {
    return assertEnded(1, "FAILED: ", parts);
  }

  public void assertRefused(String... parts) {
    assertEnded(2, "", parts);
  }

  private Verification assertEnded(int expected, String start, String... parts) {
    assertThat(status).as(output).isEqualTo(expected);
    assertThat(output).startsWith(start);
    List.of(parts).forEach(part -> assertThat(output).contains(part));
    return this;
  }

  /** The days in which something differs. */
  public List<String> days() {
    return output
        .lines()
        .filter(line -> line.matches("\\d{4}-\\d\\d-\\d\\d: .*"))
        .map(line -> line.substring(0, 10))
        .toList();
  }
}
