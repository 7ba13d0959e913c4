package dev.auditgateway.graphql.execution;

import static dev.auditgateway.support.QueryClient.aliased;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.SmallHeapGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Results that prove too large only as they grow. */
@ExtendWith(SmallHeapGateway.class)
class ResultSizeIT {
  private final Gateway gateway = SmallHeapGateway.get();
  private final FakeTenant tenant = FakeUpstream.tenant(Logs.steady(4000));
  private final Client client = gateway.as(tenant);

  @Test
  void stopsAResultThatListsMakeTooLarge() {
    List<String> datasets = IntStream.range(0, 300).mapToObj(i -> "d" + i).toList();
    tenant.edit(
        log ->
            log.replaceAll(
                event ->
                    new Event(
                        event.id(), event.second(), "list", Map.of("dataset_ids", datasets))));

    client
        .query(
            "{ auditEvents(first: 10) { nodes { datasets { auditEvents(first: 100) { nodes { id } } } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.events");
    client
        .query(
            "{ auditEvents(first: 100) { nodes { datasets { auditEvents(first: 0) { nodes { id } } } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.connections");
    client
        .query("{ auditEvents(first: 100) { nodes { datasets { auditEventStats { count } } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.statistics");
    client
        .query("{ auditEvents(first: 1000) { nodes { datasets { " + aliased(100, "id") + " } } } }")
        .assertError("LIMIT_EXCEEDED", "audit.limits.values");
  }

  /** These fields start without waiting for anything, so nothing else can interrupt them. */
  @ParameterizedTest
  @CsvSource({
    "auditEventStats { count }, audit.limits.statistics",
    "auditEvents { totalCount }, audit.limits.connections"
  })
  void stopsTheFieldsOfFederationReferences(String field, String setting) {
    List<Map<String, String>> keys =
        IntStream.range(0, 10_000)
            .mapToObj(i -> Map.of("__typename", "User", "id", "u" + i))
            .toList();
    String query =
        "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on User { %s } } }";

    client
        .query(query.formatted(aliased(40, field)), "keys", keys)
        .assertError("LIMIT_EXCEEDED", setting);
    assertThat(client.count()).isEqualTo(4000);
  }

  @Test
  void overTimeHasAtMostTenThousandIntervals() {
    tenant.edit(log -> log.add(0, Event.at(1, Logs.now() - 2 * Logs.YEAR)));

    client
        .query("{ auditEventStats { overTime(interval: HOUR) { count } } }")
        .assertError("LIMIT_EXCEEDED", "longer interval");
  }
}
