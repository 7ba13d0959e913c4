package dev.auditgateway.platform;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MisdatedEventsTest {
  private final List<Event> log = new ArrayList<>(Logs.steady(2000));

  private void misdate(int index, long seconds) {
    log.set(index, log.get(index).dated(log.get(index).second() + seconds));
  }

  /** The event is alone in being wrong, and the page ends just before it, at it or just after. */
  @ParameterizedTest
  @ValueSource(longs = {-60 * Logs.YEAR, -Logs.DAY, -90, 90, 1800, Logs.DAY, 50 * Logs.YEAR})
  void aCursorNearOneOutlivesItsContinuationAndStaysCheap(long seconds) {
    misdate(900, seconds);
    FakeTenant tenant = FakeUpstream.tenant(log);
    QueryClient client = Engine.uncached().as(tenant);
    List<String> cursors = client.page("first", 1000).cursors();
    tenant.expireContinuations();

    for (int at = seconds > 0 ? 899 : 900; at <= 903; at++) {
      int calls = tenant.calls();
      assertThat(client.page("first", 50, "after", cursors.get(at)).ids())
          .as("after %d", at)
          .isEqualTo(ids(log.subList(at + 1, at + 51)));
      assertThat(tenant.calls() - calls).isLessThanOrEqualTo(3);
      assertThat(client.page("after", cursors.get(at), "before", cursors.get(at + 5)).ids())
          .isEqualTo(ids(log.subList(at + 1, at + 5)));
    }
    assertThat(client.page("after", cursors.get(890), "before", cursors.get(900)).ids())
        .isEqualTo(ids(log.subList(891, 900)));
  }

  @Test
  void aRunOfEventsFromTheFutureDoesNotMoveACursorThere() {
    IntStream.range(500, 510).forEach(index -> misdate(index, 7 * Logs.DAY));
    FakeTenant tenant = FakeUpstream.tenant(log);
    String cursor = Engine.uncached().as(tenant).page("first", 506).end();
    tenant.expireContinuations();

    assertThat(Engine.uncached().as(tenant).allIds("after", cursor))
        .isEqualTo(ids(log.subList(506, 2000)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0001-01-01T00:00:00Z", "1970-01-01T00:00:00Z", "9999-12-31T23:59:59Z"})
  void aPlaceholderDateIsJustAnotherWrongOne(String timestamp) {
    log.set(127, log.get(127).dated(Instant.parse(timestamp).getEpochSecond()));
    QueryClient client = Engine.uncached().as(FakeUpstream.tenant(log));

    assertThat(client.allIds()).isEqualTo(ids(log));
    assertThat(client.allIds("order", "NEWEST_FIRST")).isEqualTo(ids(Logs.newestFirst(log)));
    assertThat(client.count()).isEqualTo(2000);
  }

  @Test
  void aWalkEndsByTheDatesIfTheEventOfItsEndingCursorHasGone() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.lettered("ABCDEF", 600));
    QueryClient client = Engine.uncached().as(tenant);
    String atD = client.page().cursors().get(3);
    tenant.edit(
        events -> {
          events.remove(3);
          events.set(1, events.get(1).dated(Logs.now()));
        });

    assertThat(client.allIds("first", 10, "before", atD)).containsExactly("A", "B", "C");
  }
}
