package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class WarmUpIT {

  private static final String[] WARMING = {
    "audit.index.warm-up=1m", "logging.level.audit.startup=debug"
  };

  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(50));

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyQueryIsAnsweredFromTheIndexAloneAndIsNotReported(
      boolean isHosted, @TempDir Path folder, CapturedOutput output) {
    IndexedGateway.fill(tenant, folder);

    String[] settings = isHosted ? HostedNames.and(WARMING) : WARMING;
    try (Gateway gateway = IndexedGateway.offline(folder, settings)) {
      assertThat(output).contains("Warmed up with 205 queries");
      assertThat(gateway.scrape()).doesNotContain("audit_operations_seconds");
    }
  }

  @Test
  void anIndexWithNothingInItDoesNotHoldUpTheStart(@TempDir Path folder, CapturedOutput output) {
    tenant.slow(Duration.ofSeconds(20));

    try (Gateway gateway = IndexedGateway.start(tenant, folder, WARMING)) {
      assertThat(output).contains("Warmed up with 0 queries");
      assertThat(gateway.get("/actuator/health/readiness").statusCode()).isEqualTo(200);
    }
  }
}
