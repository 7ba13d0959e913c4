package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CallBudgetTest {
  @Test
  void anOperationsFieldsShareOneBudgetOfCalls() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(30));
    String fields =
        IntStream.rangeClosed(1, 15)
            .mapToObj(n -> "a%d: auditEvents(first: %d) { nodes { id } }".formatted(n, n))
            .collect(Collectors.joining());

    Result result =
        Engine.shared("audit.limits.operation-calls=12").as(tenant).query("{" + fields + "}");

    assertThat(result.codes())
        .containsExactly("LIMIT_EXCEEDED", "LIMIT_EXCEEDED", "LIMIT_EXCEEDED");
    assertThat(tenant.calls()).isEqualTo(12);
  }
}
