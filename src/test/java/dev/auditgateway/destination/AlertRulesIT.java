package dev.auditgateway.destination;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.DebianPrograms;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;

/** The Prometheus rules in {@code deploy}. */
class AlertRulesIT {

  private static final Path RULES = Path.of("deploy/prometheus-alerts.yaml");

  /** A metric's name, and any one label with the values that it may have. */
  private static final Pattern SELECTOR =
      Pattern.compile("(audit_\\w+)(?:\\{(\\w+)=~?\"(.+?)\"})?");

  @TempDir private Path folder;

  @Test
  @EnabledIf(DebianPrograms.ARE_REQUIRED)
  void theRulesFireWhenTheyShouldAndAtNoOtherTime() throws Exception {
    assertThat(promtool("check", "rules", RULES.toString())).contains("SUCCESS: 7 rules found");
    assertThat(promtool("test", "rules", "src/test/resources/prometheus-alerts.test.yaml"))
        .contains("SUCCESS");
  }

  private static String promtool(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.add(0, DebianPrograms.UNPACKED.resolve("usr/bin/promtool").toString());
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  /** A counter that appeared only with its first increment could not be seen to increase. */
  @Test
  void aHealthyGatewayExportsEverySeriesThatARuleReads() throws IOException {
    List<String> series;
    try (Receiver receiver = new Receiver();
        Gateway gateway =
            Destinations.start(
                FakeUpstream.tenant(Logs.steady(5)), folder, receiver.as("soc", "http"))) {
      series = gateway.scrape().lines().toList();
    }
    List<MatchResult> selectors = SELECTOR.matcher(Files.readString(RULES)).results().toList();

    assertThat(selectors).hasSizeGreaterThanOrEqualTo(7);
    for (MatchResult selector : selectors) {
      List<String> named =
          series.stream().filter(line -> line.matches(selector.group(1) + "[{ ].*")).toList();
      assertThat(named).as(selector.group()).isNotEmpty();
      if (selector.group(2) != null) {
        for (String value : selector.group(3).split("\\|", -1)) {
          String label = selector.group(2) + "=\"" + value + "\"";
          assertThat(named).as(selector.group()).anyMatch(line -> line.contains(label));
        }
      }
    }
  }
}
