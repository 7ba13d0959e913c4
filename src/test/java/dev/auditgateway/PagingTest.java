package dev.auditgateway;

import static dev.auditgateway.support.Client.between;
import static dev.auditgateway.support.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Event;
import dev.auditgateway.support.FakeTenant;
import dev.auditgateway.support.FakeUpstream;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Logs;
import dev.auditgateway.support.Quirk;
import dev.auditgateway.support.Slice;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class PagingTest {

  private final List<Event> log = Logs.steady(1200);
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = Gateway.uncached().as(tenant);

  @Test
  void mapsFirstOntoLimitAndAfterOntoContinuation() {
    Slice first = client.page("first", 100);
    Slice second = client.page("first", 128, "after", first.end());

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

  /** Events a to e, a minute apart. Each case is arguments, then edges, previous and next. */
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          OLDEST_FIRST, 2, ,  ,  , ab,  false, true
          OLDEST_FIRST, 5, ,  ,  , abcde, false, false
          OLDEST_FIRST, 9, b, ,  , cde, true,  false
          OLDEST_FIRST, 9, e, ,  , '',  true,  false
          OLDEST_FIRST, 0, ,  ,  , '',  false, true
          OLDEST_FIRST, 0, d, ,  , '',  true,  true
          OLDEST_FIRST, 0, e, ,  , '',  true,  false
          OLDEST_FIRST, 9, a, , d, bc,  true,  false
          OLDEST_FIRST, 9, d, , b, '',  true,  false
          OLDEST_FIRST, 9, c, , c, '',  true,  false
          OLDEST_FIRST,  , , 2,  , de,  true,  false
          OLDEST_FIRST,  , , 5,  , abcde, false, false
          OLDEST_FIRST,  , , 2, c, ab,  false, true
          OLDEST_FIRST,  , , ,  c, ab,  false, true
          OLDEST_FIRST,  , a, 9, e, bcd, false, true
          NEWEST_FIRST, 2, ,  ,  , ed,  false, true
          NEWEST_FIRST, 0, ,  ,  , '',  false, true
          NEWEST_FIRST, 2, c, ,  , ba,  true,  false
          NEWEST_FIRST, 9, e, , b, dc,  true,  false
          NEWEST_FIRST,  , , 2,  , ba,  true,  false
          NEWEST_FIRST,  , , 9, c, ed,  false, true
          """)
  void followsRelay(
      String order,
      Integer first,
      String after,
      Integer last,
      String before,
      String edges,
      boolean hasPrevious,
      boolean hasNext) {
    List<String> names = List.of("a", "b", "c", "d", "e");
    long start = Logs.now() - Logs.HOUR;
    Client small =
        Gateway.uncached()
            .as(
                FakeUpstream.tenant(
                    names.stream()
                        .map(
                            name ->
                                new Event(
                                    name, start + 60L * names.indexOf(name), "login", Map.of()))
                        .toList()));
    List<String> cursors = small.page().cursors();
    UnaryOperator<String> cursor = name -> name == null ? null : cursors.get(names.indexOf(name));

    Slice page =
        small.page(
            "order",
            order,
            "first",
            first,
            "after",
            cursor.apply(after),
            "last",
            last,
            "before",
            cursor.apply(before));

    assertThat(List.of(String.join("", page.ids()), page.hasPrevious(), page.hasNext()))
        .isEqualTo(List.of(edges, hasPrevious, hasNext));
    if (!edges.isEmpty()) {
      assertThat(List.of(page.start(), page.end()))
          .containsExactly(page.cursors().get(0), page.cursors().get(edges.length() - 1));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"OLDEST_FIRST", "NEWEST_FIRST"})
  void aPageOfNoEventsLosesNone(String order) {
    Slice none = client.page("order", order, "first", 0);

    assertThat(client.page("order", order, "after", none.end()).ids())
        .isEqualTo(client.page("order", order).ids());
  }

  @Test
  void aCursorOutlivesItsContinuationAndItsReplica() {
    String cursor = client.page("first", 300).end();
    tenant.expireContinuations();

    assertThat(Gateway.shared().as(tenant).page("first", 5, "after", cursor).ids())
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
        .isEqualTo(ids(List.of(events.get(1), events.get(3), events.get(4))));
    assertThat(client.page("after", cursor, "order", "NEWEST_FIRST").ids())
        .isEqualTo(ids(List.of(events.get(3), events.get(1), events.get(0))));
  }

  @ParameterizedTest
  @EnumSource(Quirk.class)
  void aPollerGetsOnlyNewEvents(Quirk quirk) {
    tenant.with(Set.of(quirk)).edit(List::clear);
    Client poller = Gateway.shared().as(tenant);
    Random random = new Random(3);
    String cursor = poller.page().end();
    for (int round = 0; round < 40; round++) {
      List<String> added = new ArrayList<>();
      for (int i = random.nextInt(3) * random.nextInt(40); i > 0; i--) {
        added.add(tenant.append(Event.at(random.nextInt(), Logs.now() - random.nextInt(10))).id());
      }
      List<Slice> pages = poller.pages("first", 25, "after", cursor);

      assertThat(pages.stream().flatMap(page -> page.ids().stream())).isEqualTo(added);
      cursor = pages.get(pages.size() - 1).end();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "2026-03-01T09:30:00Z, 2026-03-01T09:30:00Z",
    "2026-03-01T15:00:00+05:30, 2026-03-01T09:30:00Z",
    "2026-03-01T09:30:00-00:00, 2026-03-01T09:30:00Z",
    "2026-03-01T09:30:00.000Z, 2026-03-01T09:30:00Z",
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
  @ValueSource(strings = {"2026-03-01", "2026-03-01T09:30:00", "yesterday"})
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
    client.tryPage("after", "").assertError("BAD_USER_INPUT", "`after`");
    client.tryPage("before", log.get(0).id()).assertError("BAD_USER_INPUT", "`before`");
    client.tryPage("filter", between(2000, 1000)).assertError("BAD_USER_INPUT", "later than");

    assertThat(tenant.calls()).isZero();
  }
}
