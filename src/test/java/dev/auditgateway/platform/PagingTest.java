package dev.auditgateway.platform;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class PagingTest {

  private final List<Event> log = Logs.steady(1200);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final QueryClient client = Engine.uncached().as(tenant);

  @Test
  void mapsFirstOntoLimitAndAfterOntoContinuation() {
    ConnectionPage first = client.page("first", 100);
    ConnectionPage second = client.page("first", 128, "after", first.end());

    assertThat(second.ids()).isEqualTo(ids(log.subList(100, 228)));
    assertThat(tenant.requests())
        .map(JsonNode::toString)
        .containsExactly("{\"limit\":100}", "{\"limit\":128,\"continuation\":\"c1\"}");
  }

  @Test
  void aPageHolds128EventsUnlessToldOtherwise() {
    assertThat(client.page().ids()).isEqualTo(ids(log.subList(0, 128)));
    assertThat(client.page("first", 1000).ids()).isEqualTo(ids(log.subList(0, 1000)));
  }

  @Test
  void fillsAPageAcrossShortAndEmptyOnes() {
    tenant.with(Set.of(Quirk.SHORT_PAGES, Quirk.EMPTY_PAGES));

    assertThat(client.page("first", 700).ids()).isEqualTo(ids(log.subList(0, 700)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void aPageOfNoEventsLosesNone(String order) {
    ConnectionPage none = client.page("order", order, "first", 0);

    assertThat(client.page("order", order, "after", none.end()).ids())
        .hasSize(128)
        .isEqualTo(client.page("order", order).ids());
  }

  @Test
  void aCursorOutlivesItsContinuationAndItsReplica() {
    String cursor = client.page("first", 300).end();
    tenant.expireContinuations();

    assertThat(Engine.shared().as(tenant).page("first", 5, "after", cursor).ids())
        .isEqualTo(ids(log.subList(300, 305)));
  }

  @Test
  void resumesFromTheSecondOfAnEventThatIsGone() {
    long second = Logs.now() - Logs.HOUR;
    List<Event> events =
        List.of(
            Event.at(1, second - 1),
            Event.at(2, second),
            Event.at(3, second),
            Event.at(4, second),
            Event.at(5, second + 1));
    tenant.edit(
        all -> {
          all.clear();
          all.addAll(events);
        });
    String cursor = client.page().cursors().get(2);
    tenant.edit(all -> all.remove(2));

    assertThat(client.page("after", cursor).ids())
        .isEqualTo(ids(List.of(events.get(3), events.get(4))));
    assertThat(client.page("after", cursor, "order", "NEWEST_FIRST").ids())
        .isEqualTo(ids(List.of(events.get(3), events.get(1), events.get(0))));
  }

  @ParameterizedTest
  @EnumSource(Quirk.class)
  void aPollerGetsOnlyNewEvents(Quirk quirk) {
    tenant.with(Set.of(quirk)).edit(List::clear);
    QueryClient poller = Engine.shared().as(tenant);
    Random random = new Random(3);
    String cursor = poller.page().end();
    for (int round = 0; round < 40; round++) {
      List<String> added = new ArrayList<>();
      for (int i = random.nextInt(3) * random.nextInt(40); i > 0; i--) {
        added.add(tenant.append(Event.at(random.nextInt(), Logs.now() - random.nextInt(10))).id());
      }
      List<ConnectionPage> pages = poller.pages("first", 25, "after", cursor);

      assertThat(pages.stream().flatMap(page -> page.ids().stream())).isEqualTo(added);
      cursor = pages.get(pages.size() - 1).end();
    }
  }
}
