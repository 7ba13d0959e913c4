package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventFinderTest {

  private static final String QUERY =
      "query($id: ID!, $at: DateTime) { auditEvent(id: $id, timestamp: $at) { id tenants { name } } }";

  private final List<Event> log = Logs.withCrowdedSecond(Logs.steady(400), 300);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final QueryClient client = Engine.uncached().as(tenant);

  private String found(String id, String timestamp) {
    return client
        .query(QUERY, "id", id, "at", timestamp)
        .data()
        .at("/auditEvent/id")
        .stringValue(null);
  }

  @Test
  void takesOneCall() {
    assertThat(found(log.get(7).id(), null)).isEqualTo(log.get(7).id());
    assertThat(tenant.calls()).isOne();
  }

  @Test
  void readsThroughACrowdedSecond() {
    tenant.with(Set.of(Quirk.SHORT_PAGES, Quirk.EMPTY_PAGES));

    assertThat(found(log.get(495).id(), null)).isEqualTo(log.get(495).id());
  }

  @Test
  void looksAroundTheSecondThatAnIdReveals() {
    Event early =
        tenant.append(
            new Event(Event.at(1, Logs.now() - 12).id(), Logs.now() - 10, "login", Map.of()));

    assertThat(found(early.id(), null)).isEqualTo(early.id());
  }

  @Test
  void anEventThatDoesNotExistIsNull() {
    assertThat(found(Event.at(1, log.get(7).second()).id(), null)).isNull();
    assertThat(found(Event.at(1, Logs.now() - Logs.YEAR).id(), null)).isNull();
    assertThat(found("anything", log.get(7).timestamp())).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"opaque-id", "", "0000000000000001", "ffffffffffffffff"})
  void anIdThatRevealsNoSecondNeedsATimestamp(String id) {
    client.query(QUERY, "id", id).assertError("BAD_USER_INPUT", "`timestamp`");
  }

  @Test
  void anIdThatOnlySeemsToRevealASecondIsNotReportedMissing() {
    Event event =
        new Event(Event.at(1, Logs.now() - Logs.YEAR).id(), Logs.now(), "login", Map.of());
    tenant.edit(List::clear);
    tenant.append(event);

    client.query(QUERY, "id", event.id()).assertError("BAD_USER_INPUT", "`timestamp`");
    assertThat(found(event.id(), event.timestamp())).isEqualTo(event.id());
  }
}
