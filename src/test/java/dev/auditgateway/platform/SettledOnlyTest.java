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
import dev.auditgateway.support.platform.Misbehaviour;
import dev.auditgateway.support.platform.Quirk;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The platform's clock is wound on by hand, so that minutes pass in no time. */
class SettledOnlyTest {
  private final FakeTenant tenant = FakeUpstream.tenant(List.of());
  private final QueryClient client = Engine.shared().as(tenant);
  private final List<String> received = new ArrayList<>();
  private String cursor;
  private long ahead;

  private void pass(long seconds) {
    ahead += seconds;
    tenant.withClockAhead(ahead);
  }

  private void poll(int size) {
    List<ConnectionPage> pages = client.pages("settledOnly", true, "first", size, "after", cursor);
    pages.forEach(page -> received.addAll(page.ids()));
    cursor = pages.get(pages.size() - 1).end();
  }

  @AfterEach
  void putTheClockBack() {
    Engine.shared().resetPlatformClock();
  }

  @Test
  void stopsTwiceTheSettleTimeBeforeThePlatformsNow() {
    pass(-Logs.HOUR);
    Event settled = tenant.append(Event.at(1, tenant.now() - 130));
    Event unsettled = tenant.append(Event.at(2, tenant.now() - 110));

    ConnectionPage page = client.page("settledOnly", true);

    assertThat(page.ids()).containsExactly(settled.id());
    assertThat(page.hasNext()).isFalse();
    assertThat(client.page("settledOnly", false).ids())
        .containsExactly(settled.id(), unsettled.id());
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void aPollerGetsEveryEventOnceWhereverLateOnesAreFiled(int seed) {
    Random random = new Random(seed * 7919L);
    Set<Misbehaviour> kinds = Misbehaviour.of(seed);
    Set<Quirk> quirks = new HashSet<>(Quirk.some(random));
    if (kinds.contains(Misbehaviour.MISDATED_EVENTS)) {
      quirks.remove(Quirk.EXPIRING_CONTINUATIONS);
    }
    tenant.with(quirks);
    pass(kinds.contains(Misbehaviour.SKEWED_CLOCK) ? -Logs.DAY : 0);
    List<Event> log = new ArrayList<>();
    List<Long> filedAt = new ArrayList<>();
    for (int round = 0; round < 25; round++) {
      long now = tenant.now();
      for (int i = random.nextInt(6); i > 0; i--) {
        long second = now - random.nextInt(60);
        long place = second - random.nextInt(55);
        file(Event.at(random.nextInt(), second), place, log, filedAt);
      }
      if (round % 8 == 3 && kinds.contains(Misbehaviour.MISDATED_EVENTS)) {
        file(
            Event.at(round, now + (random.nextBoolean() ? Logs.YEAR : -Logs.YEAR)),
            now,
            log,
            filedAt);
      }
      if (round % 5 == 4 && kinds.contains(Misbehaviour.NEAR_REPEATS) && !log.isEmpty()) {
        file(log.get(log.size() - 1), now, log, filedAt);
      }
      poll(1 + random.nextInt(10));
      pass(random.nextInt(90));
    }
    file(Event.at(0, tenant.now()), tenant.now(), log, filedAt);
    pass(125);
    client.readClock();
    poll(100);

    assertThat(received).isEqualTo(ids(log).stream().distinct().toList());
  }

  /** Files an event among those that were filed under about the given second. */
  private void file(Event event, long place, List<Event> log, List<Long> filedAt) {
    int index = (int) filedAt.stream().filter(earlier -> earlier <= place).count();
    filedAt.add(index, place);
    log.add(index, event);
    tenant.edit(events -> events.add(index, event));
  }

  @Test
  void isRefusedForABackwardWalk() {
    client
        .tryPage("settledOnly", true, "order", "NEWEST_FIRST")
        .assertError("BAD_USER_INPUT", "`settledOnly`", "OLDEST_FIRST");
    client.tryPage("settledOnly", true, "last", 1).assertError("BAD_USER_INPUT", "`settledOnly`");
    assertThat(tenant.calls()).isZero();
  }
}
