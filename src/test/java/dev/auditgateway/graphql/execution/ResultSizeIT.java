package dev.auditgateway.graphql.execution;

import static dev.auditgateway.support.QueryClient.aliased;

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

  @Test
  void overTimeHasAtMostTenThousandIntervals() {
    tenant.edit(log -> log.add(0, Event.at(1, Logs.now() - 2 * Logs.YEAR)));

    client
        .query("{ auditEventStats { overTime(interval: HOUR) { count } } }")
        .assertError("LIMIT_EXCEEDED", "longer interval");
  }
}
