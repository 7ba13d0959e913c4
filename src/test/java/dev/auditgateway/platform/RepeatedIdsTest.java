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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RepeatedIdsTest {
  private final Engine gateway = Engine.uncached();

  @ParameterizedTest
  @CsvSource({"ABB, AB", "ABCBD, ABCD", "ABCB, ABC", "AABBCC, ABC", "ABCDABCDE, ABCDE"})
  void eachEventComesOnceWhateverThePageSizeAndPace(String listed, String expected) {
    for (int secondsApart : List.of(0, 1, 600)) {
      FakeTenant tenant = FakeUpstream.tenant(Logs.lettered(listed, secondsApart));
      QueryClient client = gateway.as(tenant);
      for (int size = 1; size <= 4; size++) {
        List<ConnectionPage> pages = client.pages("first", size);
        assertThat(
                pages.stream().flatMap(page -> page.ids().stream()).collect(Collectors.joining()))
            .isEqualTo(expected);
        assertThat(String.join("", client.allIds("first", size, "order", "NEWEST_FIRST")))
            .isEqualTo(new StringBuilder(expected).reverse().toString());

        String cursor = pages.get(pages.size() - 1).end();
        for (int poll = 0; poll < 3; poll++) {
          ConnectionPage news = client.page("after", cursor);
          assertThat(news.ids()).as("poll %d", poll).isEmpty();
          cursor = news.end();
          tenant.expireContinuations();
        }
      }
      assertThat(client.count()).isEqualTo(expected.length());
    }
  }

  @Test
  void aWholePageListedAgainMuchLaterIsLeftOutAndCounted() {
    List<Event> log = Logs.steady(1000);
    FakeTenant tenant = FakeUpstream.tenant(log);
    tenant.edit(events -> events.addAll(800, log.subList(100, 228)));
    double before = gateway.anomalies("repeated_id");

    assertThat(gateway.as(tenant).allIds("first", 100)).isEqualTo(ids(log));
    assertThat(gateway.anomalies("repeated_id")).isEqualTo(before + 128);
  }

  @ParameterizedTest
  @EnumSource(Logs.Shape.class)
  void aWellBehavedLogCostsOneCallAPageAndRaisesNoAlarm(Logs.Shape shape) {
    List<Event> log = Logs.outOfOrder(Logs.of(shape, 3000, Logs.now(), 1), 60, new Random(1));
    FakeTenant tenant = FakeUpstream.tenant(log);
    double before = gateway.metric("audit_upstream_anomalies_total");

    assertThat(gateway.as(tenant).allIds("first", 100)).isEqualTo(ids(log));
    assertThat(tenant.calls()).isEqualTo(30);
    assertThat(gateway.as(tenant).allIds("first", 300, "order", "NEWEST_FIRST")).hasSize(3000);
    assertThat(gateway.as(tenant).count()).isEqualTo(3000);
    assertThat(gateway.metric("audit_upstream_anomalies_total")).isEqualTo(before);
  }

  @Test
  void aRepeatIsRecognisedWhenTheLogMovesOnWithinThePage() {
    List<Event> log = new ArrayList<>(Logs.of(Logs.Shape.DENSE, 100, Logs.now() - Logs.DAY, 1));
    log.addAll(Logs.steady(10));
    FakeTenant tenant = FakeUpstream.tenant(log);
    tenant.edit(events -> events.addAll(log.subList(0, 20)));

    assertThat(gateway.as(tenant).allIds("first", 90)).isEqualTo(ids(log));
  }

  @Test
  void aReplayedRunIsLeftOutOfAFilteredWalkThatResumesWithinIt() {
    List<Event> log = Logs.of(Logs.Shape.SPARSE, 100, Logs.now() - Logs.DAY, 1);
    FakeTenant tenant = FakeUpstream.tenant(log);
    tenant.edit(events -> events.addAll(log.subList(0, 70)));
    QueryClient client =
        Engine.shared("audit.upstream.page-size=16", "audit.limits.page-calls=2").as(tenant);

    for (String type : Logs.TYPES) {
      assertThat(client.allIds("filter", Map.of("eventTypes", List.of(type))))
          .isEqualTo(ids(log.stream().filter(event -> event.type().equals(type)).toList()));
    }
  }

  @Test
  void repeatsFromAllOverTheLogAreLeftOut() {
    List<Event> log = Logs.steady(2000);
    FakeTenant tenant = FakeUpstream.tenant(log);
    tenant.edit(
        events -> IntStream.range(0, 8).forEach(i -> events.add(1950 + 3 * i, log.get(200 * i))));

    assertThat(gateway.as(tenant).allIds("first", 128)).isEqualTo(ids(log));
  }
}
