package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.function.Function;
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

  @Test
  void aPageThatStopsAtALimitIsWarnedOfOnce() {
    List<Event> log = Logs.steady(100);
    QueryClient client =
        Engine.shared("audit.upstream.page-size=16", "audit.limits.page-calls=2")
            .as(FakeUpstream.tenant(log));
    String rare = "auditEvents(filter: {actorIds: [\"nobody\"]}) { nodes { id } }";
    Function<Result, List<String>> warnings =
        result -> result.json().at("/extensions/warnings").findValuesAsString("code");

    assertThat(warnings.apply(client.query("{ " + QueryClient.aliased(2, rare) + " }")))
        .containsExactly("SHORT_PAGE");
    assertThat(warnings.apply(client.tryPage("first", 33))).containsExactly("SHORT_PAGE");
    assertThat(warnings.apply(client.tryPage("first", 32))).as("a full page").isEmpty();
    assertThat(
            warnings.apply(
                client.tryPage("filter", QueryClient.between(log.get(90).second(), Logs.now()))))
        .as("a page at the log's end")
        .isEmpty();
  }
}
