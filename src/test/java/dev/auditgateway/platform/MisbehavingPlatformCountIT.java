package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

/** A count is exact whatever the platform's order, dates and ids are. */
class MisbehavingPlatformCountIT {
  private final Gateway gateway = Gateway.uncached();

  @AfterEach
  void putTheClockBack() {
    gateway.resetPlatformClock();
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void agreesWithAPlainList(int seed) {
    Random random = new Random(seed * 7919L);
    MisbehavingPlatform platform = MisbehavingPlatform.of(seed, 7000, false, random);

    JsonNode groups =
        gateway
            .as(platform.tenant())
            .query("{ auditEventStats { byEventType { eventType count } } }")
            .data()
            .at("/auditEventStats/byEventType");

    assertThat(
            groups
                .valueStream()
                .collect(
                    Collectors.toMap(
                        group -> group.path("eventType").asString(),
                        group -> group.path("count").asLong())))
        .isEqualTo(
            platform.events().stream()
                .collect(Collectors.groupingBy(Event::type, Collectors.counting())));
    assertThat(platform.tenant().misuses()).isZero();
  }

  @Test
  void anEventDatedTomorrowHidesNoOther() {
    List<Event> log = new ArrayList<>(Logs.steady(1000));
    log.add(30, Event.at(1, Logs.now() + Logs.DAY));
    double before = gateway.anomalies("misdated_event");

    assertThat(gateway.as(FakeUpstream.tenant(log)).count()).isEqualTo(1001);
    assertThat(gateway.anomalies("misdated_event")).isGreaterThan(before);
  }

  @Test
  void theLastEventsMayBeDatedAmongTheFirst() {
    List<Event> log = new ArrayList<>(Logs.steady(10_000));
    for (int i = 0; i < 10_000; i += 1000) {
      log.add(Event.at(i, log.get(i).second()));
    }

    assertThat(gateway.as(FakeUpstream.tenant(log)).count()).isEqualTo(10_010);
  }

  @Test
  void anEventListedTwiceCountsOnceEvenUnderAnotherDate() {
    List<Event> log = new ArrayList<>(Logs.steady(300));
    log.add(11, log.get(10));
    log.add(log.get(20).dated(Logs.now()));
    double before = gateway.anomalies("repeated_id");

    assertThat(gateway.as(FakeUpstream.tenant(log)).count()).isEqualTo(300);
    assertThat(gateway.anomalies("repeated_id")).isEqualTo(before + 2);
  }

  @Test
  void isExactIfContinuationsExpireEveryFewCalls() {
    FakeTenant tenant =
        FakeUpstream.tenant(Logs.withMisdated(Logs.steady(8000), 20, new Random(1)));
    tenant.tamper(
        usual -> {
          if (tenant.calls() % 5 == 0) {
            tenant.expireContinuations();
          }
          return usual;
        });

    assertThat(gateway.as(tenant).count()).isEqualTo(8000);
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void generalDisorderIsCountedExactlyAndTheOperatorIsToldWhatToSet(CapturedOutput output) {
    FakeTenant tenant =
        FakeUpstream.tenant(Logs.outOfOrder(Logs.steady(20_000), 3600, new Random(1)));
    try (Gateway own = Gateway.start("logging.level.audit.anomalies=warn")) {
      assertThat(own.as(tenant).count()).isEqualTo(20_000);
      assertThat(own.anomalies("disorder")).isGreaterThan(100);
    }

    assertThat(
            Pattern.compile("WARN.*kind=disorder.*settle-time to (\\d+)s")
                .matcher(output.getOut())
                .results()
                .map(line -> Integer.valueOf(line.group(1))))
        .hasSizeBetween(1, 2)
        .last()
        .matches(seconds -> seconds >= 3600 && seconds <= 7200);
  }
}
