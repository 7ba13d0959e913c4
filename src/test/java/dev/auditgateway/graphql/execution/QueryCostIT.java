package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Fragments that would exhaust the heap or the stack if they were written out. */
@ExtendWith(SmallHeapGateway.class)
class QueryCostIT {
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = SmallHeapGateway.get().as(tenant);

  private void assertRefusedUnread(String setting, String document, Object... variables) {
    client.query(document, variables).assertError("LIMIT_EXCEEDED", setting);
    assertThat(tenant.calls()).isZero();
  }

  @Test
  void fragmentsThatMultiplyAreNotWrittenOut() {
    for (String type : List.of("AuditEvent", "__Type")) {
      String fragments =
          IntStream.range(0, 80)
              .mapToObj(
                  i ->
                      "fragment F%d on %s { ...F%d ... { ...F%d } }"
                          .formatted(i, type, i + 1, i + 1))
              .collect(Collectors.joining());
      String root =
          type.equals("__Type")
              ? "{ __schema { types { ...F0 } } }"
              : "{ auditEvents { nodes { ...F0 } } }";

      assertRefusedUnread(
          "fields", root + fragments + "fragment F80 on " + type + " { __typename }");
    }
  }

  @Test
  void aChainOfFragmentsCannotOverflowTheStack() {
    IntFunction<String> chain =
        length ->
            "{ ...F1 }"
                + IntStream.range(1, length)
                    .mapToObj(i -> "fragment F%d on Query { ...F%d }".formatted(i, i + 1))
                    .collect(Collectors.joining())
                + "fragment F"
                + length
                + " on Query { __typename }";

    client.query(chain.apply(200)).assertData("{'__typename': 'Query'}");
    assertRefusedUnread("fragments", chain.apply(1700));
  }
}
