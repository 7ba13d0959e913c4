package dev.auditgateway.graphql.schema;

import static dev.auditgateway.support.QueryClient.between;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionArgumentsTest {
  private final List<Event> log = Logs.steady(1200);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final QueryClient client = Engine.uncached().as(tenant);

  @ParameterizedTest
  @CsvSource({
    "2026-03-01T09:30:00Z, 2026-03-01T09:30:00Z",
    "2026-03-01T15:00:00+05:30, 2026-03-01T09:30:00Z",
    "2026-03-01T09:30:00-00:00, 2026-03-01T09:30:00Z",
    "2026-03-01T09:30:00.000Z, 2026-03-01T09:30:00Z",
    "2026-03-01T09:30:00+0000, 2026-03-01T09:30:00Z",
    "2026-03-01 09:30:00Z, 2026-03-01T09:30:00Z",
    "2026-03-01 10:30:00+01, 2026-03-01T09:30:00Z",
    "2026-03-01 04:00:00 -0530, 2026-03-01T09:30:00Z",
    "2026-03-01 09:30:00 UTC, 2026-03-01T09:30:00Z",
    "' 2026-03-01t09:30z ', 2026-03-01T09:30:00Z",
    "'2026-03-01T09:30:00,5+00:00', 2026-03-01T09:30:01Z",
    "2026-12-31T23:59:60Z, 2027-01-01T00:00:00Z",
    "2026-12-31T15:59:60.5-08:00, 2027-01-01T00:00:00Z",
    "2026-03-01T01:30:00.001-08:00, 2026-03-01T09:30:01Z",
    "2026-03-01T09:30:00.000000000001Z, 2026-03-01T09:30:01Z"
  })
  void sendsBoundsInUtcRoundedUp(String given, String sent) {
    client.page("filter", Map.of("timestamp", Map.of("minimum", given)));
    client.page("filter", Map.of("timestamp", Map.of("maximum", given)));

    assertThat(tenant.requests())
        .map(request -> request.at("/filter/timestamp").toString())
        .containsExactly("{\"minimum\":\"" + sent + "\"}", "{\"maximum\":\"" + sent + "\"}");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "yesterday",
        "01/03/2026",
        "2026-02-30T09:30:00Z",
        "2026-03-01T09:30:60Z",
        "2026-03-01T24:00:00Z",
        "2026-03-01T09:30:00+25:00",
        "2026-03-01T09:30:00 01:00",
        "2026-03-01T09:30:00 CST"
      })
  void showsTheRightFormOfATime(String given) {
    client
        .tryPage("filter", Map.of("timestamp", Map.of("minimum", given)))
        .assertError("BAD_USER_INPUT", "2026-03-01T09:30:00Z");
    client
        .query("{ auditEvents(filter: {timestamp: {maximum: \"" + given + "\"}}) { totalCount } }")
        .assertError("BAD_USER_INPUT", "2026-03-01T09:30:00Z");
  }

  @Test
  void refusesBadArgumentsBeforeAnyCall() {
    client.tryPage("first", 1001).assertError("BAD_USER_INPUT", "`first` must be from 0 to 1000");
    client.tryPage("first", Integer.MAX_VALUE).assertError("BAD_USER_INPUT", "`first`");
    client.tryPage("last", -1).assertError("BAD_USER_INPUT", "`last`");
    client.tryPage("first", 1, "last", 1).assertError("BAD_USER_INPUT", "not both");
    client.tryPage("after", "null").assertError("BAD_USER_INPUT", "`after`");
    client.tryPage("before", log.get(0).id()).assertError("BAD_USER_INPUT", "`before`");
    client.tryPage("filter", between(2000, 1000)).assertError("BAD_USER_INPUT", "later than");

    assertThat(tenant.calls()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"2025-07-04, 2025-07-04T00:00:00Z", "2025-07-04 18:00:05, 2025-07-04T18:00:05Z"})
  void aTimeWithNoOffsetIsToldWhatToWrite(String given, String advised) {
    client
        .tryPage("filter", Map.of("timestamp", Map.of("minimum", given)))
        .assertError("BAD_USER_INPUT", "no offset", advised);
  }

  @Test
  void aBlankCursorIsNoCursor() {
    ConnectionPage start = client.page("after", "", "before", " ");

    assertThat(start.ids()).isEqualTo(Event.ids(log.subList(0, 128)));
    assertThat(start.hasPrevious()).isFalse();
    assertThat(client.page("before", "").ids()).isEqualTo(start.ids());
    assertThat(client.page("last", 2, "before", "").ids())
        .isEqualTo(Event.ids(log.subList(1198, 1200)));
    assertThat(client.page("first", 1, "after", " " + start.end() + "\n").ids())
        .containsExactly(log.get(128).id());
  }
}
