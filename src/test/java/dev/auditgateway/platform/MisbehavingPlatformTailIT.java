package dev.auditgateway.platform;

import static dev.auditgateway.support.Subscriber.FOLLOW;
import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Subscriptions to a platform whose clock, dates, ids or punctuality are wrong. */
class MisbehavingPlatformTailIT {
  private final Gateway gateway = Gateway.shared("audit.live.poll-interval=20ms");
  private final Gateway brisk =
      Gateway.shared("audit.live.poll-interval=20ms", "audit.upstream.settle-time=1s");

  /** A poll that outlived its test would go on setting the gateway's clock. */
  @AfterEach
  void awaitTheEndOfPolling() {
    await()
        .pollInterval(Duration.ofMillis(10))
        .until(() -> gateway.metric("audit_subscriptions") == 0);
  }

  private static void awaitPolls(FakeTenant tenant, int calls) {
    int target = tenant.calls() + calls;
    await().pollInterval(Duration.ofMillis(20)).until(() -> tenant.calls() >= target);
  }

  /** An event written now marks the end, so whatever should not have come would show before it. */
  private static void assertGetsOnly(
      List<Event> expected, Subscriber subscriber, FakeTenant tenant) {
    subscriber.awaitIds(ids(expected));
    awaitPolls(tenant, 3);
    Event last = tenant.append(Event.at(-expected.size(), tenant.now()));
    subscriber.awaitIds(ids(Stream.concat(expected.stream(), Stream.of(last)).toList()));
  }

  @ParameterizedTest
  @ValueSource(longs = {-Logs.DAY, -90, 300, Logs.DAY})
  void nowIsThePlatformsNow(long ahead) {
    FakeTenant tenant =
        FakeUpstream.tenant(Logs.of(Logs.Shape.DENSE, 100, Logs.now() + ahead - 3, 1))
            .withClockAhead(ahead);
    tenant.edit(log -> log.add(5, Event.at(9, tenant.now() + Logs.HOUR)));
    double before = gateway.anomalies("clock_skew");
    try (Subscriber subscriber = gateway.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 3);
      List<Event> written =
          IntStream.range(0, 3).mapToObj(i -> tenant.append(Event.at(i, tenant.now()))).toList();

      assertGetsOnly(written, subscriber, tenant);
    }
    assertThat(gateway.anomalies("clock_skew")).isGreaterThan(before);
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void catchingUpAgreesWithAPlainList(int seed) {
    Random random = new Random(seed * 7919L);
    MisbehavingPlatform platform = MisbehavingPlatform.of(seed, 302, true, random);
    Client client = gateway.as(platform.tenant());
    int from = random.nextBoolean() ? 0 : 1 + random.nextInt(300);
    List<Event> expected = platform.events().subList(from, 302);

    try (Subscriber subscriber =
        from == 0
            ? client.subscribe(
                Transport.WEBSOCKET,
                FOLLOW,
                "filter",
                Map.of("timestamp", Map.of("minimum", "1970-01-01T00:00:00Z")))
            : client.subscribe(
                Transport.WEBSOCKET, FOLLOW, "after", client.page("first", from).end())) {
      assertGetsOnly(expected, subscriber, platform.tenant());
    }
  }

  @Test
  void anEventFromTheFutureComesOnceAndItsCursorsHideNothing() {
    FakeTenant tenant = FakeUpstream.tenant(Logs.steady(10));
    Client client = gateway.as(tenant);
    String ownCursor;
    try (Subscriber subscriber = client.subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 3);
      Event future = tenant.append(Event.at(1, Logs.now() + Logs.DAY));
      subscriber.awaitIds(List.of(future.id()));
      ownCursor = subscriber.results().get(0).data().at("/auditEventAdded/cursor").asString();
      tenant.append(future);
      assertGetsOnly(List.of(future), subscriber, tenant);
    }
    List<String> expected = List.of(client.page("last", 2).ids().get(0));

    for (String cursor : List.of(ownCursor, client.page("order", "NEWEST_FIRST").start())) {
      try (Subscriber subscriber = client.subscribe(Transport.WEBSOCKET, FOLLOW, "after", cursor)) {
        subscriber.awaitIds(expected);
      }
    }
  }

  @Test
  void theSweepFindsAnEventThatIsUpToTenSettleTimesLate() {
    FakeTenant tenant = FakeUpstream.tenant(List.of(Event.at(0, Logs.now() - 4)));
    try (Subscriber subscriber = brisk.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 3);
      double before = brisk.anomalies("late_event");
      Event late = Event.at(1, Logs.now() - 9);
      tenant.edit(log -> log.add(0, late));
      subscriber.awaitIds(List.of(late.id()));
      awaitPolls(tenant, 60);

      assertGetsOnly(List.of(late), subscriber, tenant);
      assertThat(brisk.anomalies("late_event")).isEqualTo(before + 1);
    }
  }

  @Test
  void sweepsOnlyOnceInASettleTime() {
    gateway.resetPlatformClock();
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    try (Subscriber subscriber = gateway.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 10);
      assertThat(subscriber.results()).isEmpty();
    }

    assertThat(tenant.requests())
        .map(
            request ->
                Logs.now()
                    - Instant.parse(request.at("/filter/timestamp/minimum").asString())
                        .getEpochSecond())
        .filteredOn(reach -> reach > 120)
        .singleElement()
        .matches(reach -> reach >= 600 && reach < 660);
  }

  @Test
  void oneWrongDateHeaderLosesAndRepeatsNothing() {
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    try (Subscriber subscriber = brisk.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 3);
      Event first = tenant.append(Event.at(1, tenant.now()));
      for (String date :
          List.of("Fri, 01 Jan 2100 00:00:00 GMT", "Sat, 01 Jan 2000 00:00:00 GMT")) {
        AtomicBoolean sent = new AtomicBoolean();
        tenant.tamper(
            usual ->
                sent.getAndSet(true) ? usual : usual.newBuilder().setHeader("Date", date).build());
        awaitPolls(tenant, 5);
      }

      assertGetsOnly(List.of(first), subscriber, tenant);
    }
  }

  @Test
  void aClockThatIsPutFarBackEndsItWithAnError() {
    FakeTenant tenant = FakeUpstream.tenant(List.of()).withClockAhead(Logs.HOUR);
    try (Subscriber subscriber = gateway.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      // Two calls show the gateway the clock, a third confirms the jump, and a sweep then uses it.
      awaitPolls(tenant, 6);
      tenant.withClockAhead(0);

      subscriber.awaitLast().assertError("UPSTREAM_ERROR", "clock has gone back");
    }
  }

  @Test
  void aClockThatIsPutForwardLosesNothing() {
    FakeTenant tenant = FakeUpstream.tenant(List.of()).withClockAhead(-Logs.HOUR);
    try (Subscriber subscriber = gateway.as(tenant).subscribe(Transport.WEBSOCKET, FOLLOW)) {
      awaitPolls(tenant, 3);
      Event before = tenant.append(Event.at(1, tenant.now()));
      Event after = tenant.append(Event.at(2, tenant.withClockAhead(0).now()));

      assertGetsOnly(List.of(before, after), subscriber, tenant);
    }
  }
}
