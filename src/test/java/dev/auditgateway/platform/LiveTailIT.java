package dev.auditgateway.platform;

import static dev.auditgateway.support.Subscriber.FOLLOW;
import static dev.auditgateway.support.platform.Event.ids;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Quirk;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Scanner;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LiveTailIT {

  private final Gateway gateway =
      Gateway.shared(
          "audit.live.poll-interval=50ms",
          "spring.graphql.http.sse.keep-alive=100ms",
          "spring.graphql.websocket.keep-alive=100ms");
  private final List<Event> log =
      Logs.outOfOrder(Logs.of(Logs.Shape.DENSE, 400, Logs.now() - 5, 1), 10, new Random(1));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final Client client = gateway.as(tenant);

  private void awaitPolls(int calls) {
    int target = tenant.calls() + calls;
    await().until(() -> tenant.calls() >= target);
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void deliversEachNewEventOnceEvenIfItTurnsUpLate(Transport transport) {
    try (Subscriber subscriber = client.subscribe(transport, FOLLOW)) {
      awaitPolls(12);
      Event fresh = tenant.append(Event.at(1, Logs.now()));
      subscriber.awaitIds(List.of(fresh.id()));
      Event late = Event.at(2, Logs.now() - 45);
      tenant.edit(events -> events.add(0, late));
      awaitPolls(20);

      subscriber.awaitIds(ids(List.of(fresh, late)));
      await().until(() -> subscriber.keepAlives() >= 2);
    }
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void catchesUpFromACursorAndThenFollows(Transport transport) {
    tenant.edit(events -> events.addAll(0, Logs.steady(1000)));
    tenant.with(EnumSet.allOf(Quirk.class));

    for (int from : List.of(100, 1200)) {
      List<String> all = client.allIds("first", 1000);
      List<String> expected = new ArrayList<>(all.subList(from + 1, all.size()));
      String cursor =
          client.pages("first", 1000).stream()
              .flatMap(page -> page.cursors().stream())
              .toList()
              .get(from);
      try (Subscriber subscriber = client.subscribe(transport, FOLLOW, "after", cursor)) {
        subscriber.awaitIds(expected);
        expected.add(tenant.append(Event.at(from, Logs.now())).id());
        awaitPolls(30);

        subscriber.awaitIds(expected);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void endsOnceTheFiltersMaximumHasSettled(Transport transport) {
    List<Event> old = Logs.steady(500);
    Map<String, Object> filter =
        new HashMap<>(QueryClient.between(old.get(100).second(), Logs.now() - 59));
    filter.put("eventTypes", List.of("login"));

    try (Subscriber subscriber =
        gateway.as(FakeUpstream.tenant(old)).subscribe(transport, FOLLOW, "filter", filter)) {
      assertThat(subscriber.awaitEnding()).isEqualTo("complete");
      assertThat(subscriber.ids())
          .isEqualTo(
              ids(
                  old.stream()
                      .filter(
                          event ->
                              event.second() >= old.get(100).second()
                                  && event.type().equals("login"))
                      .toList()));
    }
  }

  @Test
  void aBlankCursorIsNoCursor() {
    List<Event> old = Logs.steady(1200);
    try (Subscriber subscriber =
        Gateway.uncached()
            .as(FakeUpstream.tenant(old))
            .subscribe(
                Transport.SSE,
                FOLLOW,
                "after",
                "",
                "filter",
                QueryClient.between(0, old.get(2).second()))) {
      assertThat(subscriber.awaitEnding()).isEqualTo("complete");
      assertThat(subscriber.ids()).isEqualTo(ids(old.subList(0, 2)));
    }
  }

  @Test
  void ridesOutAnOutageLongerThanTheSettleTime() {
    try (Gateway brisk =
            Gateway.start("audit.live.poll-interval=50ms", "audit.upstream.settle-time=1s");
        Subscriber subscriber = brisk.as(tenant).subscribe(Transport.SSE, FOLLOW)) {
      awaitPolls(3);
      long until = Logs.now() + 8;
      tenant.tamper(
          usual ->
              Logs.now() >= until
                  ? usual
                  : tenant.calls() % 3 == 0
                      ? FakeUpstream.tooManyRequests("1")
                      : FakeUpstream.error(503, "Down"));
      List<String> added = new ArrayList<>();
      await()
          .atMost(Duration.ofSeconds(20))
          .pollInterval(Duration.ofMillis(300))
          .until(
              () ->
                  added.add(tenant.append(Event.at(added.size(), Logs.now())).id())
                      && Logs.now() > until + 1);

      subscriber.awaitIds(added);
    }
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void aRefusedTokenOrBadCursorEndsIt(Transport transport) {
    try (Subscriber subscriber = client.subscribe(transport, FOLLOW);
        Subscriber tokenless = gateway.anonymously().subscribe(transport, FOLLOW);
        Subscriber misplaced = client.subscribe(transport, FOLLOW, "after", "nonsense")) {
      awaitPolls(8);
      FakeUpstream.revoke(tenant);

      subscriber.awaitLast().assertError("UNAUTHENTICATED");
      tokenless.awaitLast().assertError("UNAUTHENTICATED");
      misplaced.awaitLast().assertError("BAD_USER_INPUT");
    }
  }

  @Test
  void subscribersShareOnePollWhichStopsWhenTheLastLeaves() {
    await().until(() -> gateway.metric("audit_subscriptions") == 0);
    tenant.edit(List::clear);
    tenant.slow(Duration.ofMillis(30));
    List<Subscriber> subscribers =
        IntStream.range(0, 10)
            .mapToObj(
                i -> client.subscribe(i % 2 == 0 ? Transport.SSE : Transport.WEBSOCKET, FOLLOW))
            .toList();
    await().until(() -> gateway.metric("audit_subscriptions") == 10);
    String id = tenant.append(Event.at(1, Logs.now())).id();
    subscribers.forEach(subscriber -> subscriber.awaitIds(List.of(id)));
    awaitPolls(5);

    assertThat(tenant.mostInFlight()).isOne();
    subscribers.forEach(Subscriber::close);
    await().until(() -> gateway.metric("audit_subscriptions") == 0);
    assertThat(tenant.callsFor(() -> gateway.awaitPollsOfAnotherLog(10)))
        .as("at most a call that was already on its way")
        .isLessThanOrEqualTo(1);
    assertThat(tenant.callsFor(() -> gateway.awaitPollsOfAnotherLog(10))).isZero();
  }

  @Test
  void nestedNamesAndHistoriesStayFreshAndInOrder() {
    tenant.edit(List::clear);
    String nested =
        "subscription { auditEventAdded { node { id actor { username auditEvents { totalCount } } } } }";
    try (Subscriber subscriber = client.subscribe(Transport.WEBSOCKET, nested)) {
      awaitPolls(2);
      Event first = tenant.append(Event.at(1, Logs.now()));
      subscriber.awaitIds(List.of(first.id()));
      tenant.rename("-renamed");
      List<Event> more =
          List.of(Event.at(2, Logs.now()), Event.of(3, Logs.now(), "purge", Map.of()));
      tenant.edit(events -> events.addAll(more));

      subscriber.awaitIds(List.of(first.id(), more.get(0).id(), more.get(1).id()));
      assertThat(subscriber.results())
          .map(result -> result.data().at("/auditEventAdded/node/actor").toString())
          .containsExactly(
              "{\"username\":\"name-u0\",\"auditEvents\":{\"totalCount\":1}}",
              "{\"username\":\"name-u0-renamed\",\"auditEvents\":{\"totalCount\":2}}",
              "null");
    }
  }

  @Test
  void readersThatStallHoldUpNobodyAndLoseNothing() throws IOException {
    tenant.edit(List::clear);
    List<Socket> stalled = new ArrayList<>();
    try (Subscriber prompt = client.subscribe(Transport.SSE, FOLLOW)) {
      for (int i = 0; i < 6; i++) {
        stalled.add(subscribeWithoutReading());
      }
      await().until(() -> gateway.metric("audit_subscriptions") >= 7);
      // Far more than the sockets can buffer.
      List<Event> flood =
          IntStream.range(0, 600)
              .mapToObj(i -> Event.of(i, Logs.now(), "upload", Map.of("text", "x".repeat(20_000))))
              .toList();
      tenant.edit(events -> events.addAll(flood));
      prompt.awaitIds(ids(flood));
      Event last = tenant.append(Event.at(1000, Logs.now()));
      List<String> expected = ids(Stream.concat(flood.stream(), Stream.of(last)).toList());
      prompt.awaitIds(expected);

      Scanner resumed = new Scanner(stalled.get(0).getInputStream(), UTF_8);
      assertThat(
              resumed
                  .findAll("\"id\":\"(\\w+)\"")
                  .limit(expected.size())
                  .map(match -> match.group(1)))
          .isEqualTo(expected);
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
  }

  private Socket subscribeWithoutReading() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), gateway.port());
    socket.setSoTimeout(20_000);
    String query =
        URLEncoder.encode("subscription { auditEventAdded { node { id details } } }", UTF_8);
    String request =
        "GET /graphql?query="
            + query
            + " HTTP/1.0\r\nAccept: text/event-stream\r\nAuthorization: Bearer "
            + tenant.token()
            + "\r\n\r\n";
    socket.getOutputStream().write(request.getBytes(UTF_8));
    return socket;
  }
}
