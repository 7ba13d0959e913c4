package dev.auditgateway.index.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Lie;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** An index belongs to one log, wherever that is served. */
@ExtendWith(OutputCaptureExtension.class)
class LogIdentityIT {
  private static final String QUIET = "logging.level.org.springframework.boot.diagnostics=off";
  private static final String EAGER = "audit.index.sync-interval=1s";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);

  /** The same platform, under another name. */
  @AutoClose private final MockWebServer renamed = FakeUpstream.serve(FakeUpstream::answer);

  private final String newEndpoint =
      "REINFER_ENDPOINT=" + FakeUpstream.urlOf(renamed) + FakeUpstream.ENDPOINT_PATH;
  private final List<Event> log = new ArrayList<>(Logs.steady(300));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  /** It has the same ids, as two installations might. */
  private final List<Event> otherLog =
      Stream.concat(log.stream(), Stream.of(Event.at(1, clock.second())))
          .map(event -> event.with("tenant_ids", List.of("other")))
          .toList();

  @TempDir private Path folder;

  @BeforeEach
  void fill() throws IOException {
    engines.filled(tenant, folder).close();
    Files.delete(folder.resolve("write.lock")); // A backup may have none.
  }

  private void assertRefused(FakeTenant platform, String setting, String... messageParts)
      throws IOException {
    Map<Path, String> before = Folders.contents(folder);

    assertThatThrownBy(() -> engines.start(platform, folder, QUIET, setting).close())
        .rootCause()
        .hasMessageContainingAll(messageParts)
        .hasMessageContaining("No file was changed");
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  private void replaceLog(List<Event> events) {
    tenant.edit(
        listed -> {
          listed.clear();
          listed.addAll(events);
        });
  }

  @Test
  void anotherTenantsLogStopsStartUpAtAnyEndpoint() throws IOException {
    FakeTenant other = FakeUpstream.tenant(otherLog);

    assertRefused(
        other, EAGER, "another tenant's log", "Correct REINFER_ENDPOINT or the credential");
    assertRefused(
        other, newEndpoint, "another endpoint, " + FakeUpstream.endpoint(), "another tenant's");
  }

  @Test
  void aNewEndpointThatProvesNothingStopsStartUp() throws IOException {
    assertRefused(
        FakeUpstream.tenant(List.of()), newEndpoint, "another endpoint", "lists no events");
    assertRefused(
        tenant.tamper(usual -> FakeUpstream.error(503, "Down")),
        newEndpoint,
        "another endpoint",
        "HTTP 503");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theSameLogAtANewEndpointIsAdopted(boolean hasDroppedAllHeldEvents, CapturedOutput output) {
    Event recent = tenant.append(log.get(0).again("recent"));
    if (hasDroppedAllHeldEvents) {
      replaceLog(List.of(recent));
    }
    tenant.lieOnce(Lie.EMPTY_LAST_PAGE, 0);

    try (Engine engine =
        engines.filled(tenant, folder, newEndpoint, "logging.level.audit.index=info")) {
      assertThat(engine.anonymously().count()).isEqualTo(301);
    }
    assertThat(output.getAll())
        .containsOnlyOnce("The log has moved from " + FakeUpstream.endpoint());

    tenant.tamper(usual -> FakeUpstream.error(503, "Down"));
    try (Engine engine = engines.start(tenant, folder, newEndpoint)) {
      assertThat(IndexedGateway.status(engine).path("events").asInt()).isEqualTo(300);
    }
  }

  @Test
  void anEmptyPlatformAtTheOldEndpointStopsNothing() {
    replaceLog(List.of());

    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      assertThat(engine.anonymously().count()).isEqualTo(300);
      tenant.append(log.get(0).again("recent"));
      assertThat(engine.anonymously().count()).isEqualTo(301);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anotherLogThatIsFoundOutLaterFailsWhateverNeedsThePlatformUntilItIsGone(
      boolean isDownAtStart, CapturedOutput output) {
    tenant.tamper(usual -> isDownAtStart ? FakeUpstream.error(503, "Down") : usual);
    try (Gateway gateway =
        engines.gateway(tenant, folder, EAGER, "audit.upstream.settle-time=1s")) {
      Client client = gateway.anonymously();
      replaceLog(otherLog);
      tenant.tamper(usual -> usual);

      client.query("{ auditEventStats { count } }").assertError("UPSTREAM_ERROR", "another log");
      client
          .tryPage("filter", QueryClient.between(clock.second() + 60, clock.second() + 70))
          .assertError("UPSTREAM_ERROR", "another log");
      try (Subscriber subscriber = client.subscribe(Subscriber.Transport.SSE, Subscriber.FOLLOW)) {
        subscriber.awaitLast().assertError("UPSTREAM_ERROR", "another log");
      }
      int calls = tenant.calls();
      IndexedGateway.soon().until(() -> tenant.calls() > calls + 12);
      assertThat(client.allIds("filter", QueryClient.between(0, clock.second() - 600)))
          .isEqualTo(Event.ids(log));
      assertThat(output.getAll()).contains("ERROR", "The platform has another log than the index");

      log.add(log.get(0).again("recent"));
      replaceLog(log);
      IndexedGateway.awaitEvents(gateway, log.size());
      IndexedGateway.assertHolds(gateway, log);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4})
  void oneMisroutedAnswerStopsNothingAndIsNotStored(int honestCalls) {
    Event foreign =
        new Event("foreign", clock.second() - 121, "login", Map.of("tenant_ids", List.of("other")));
    MockResponse misrouted =
        FakeUpstream.answer("Bearer " + FakeUpstream.tenant(List.of(foreign)).token(), "{}");
    AtomicInteger calls = new AtomicInteger();
    tenant.tamper(usual -> calls.getAndIncrement() == honestCalls ? misrouted : usual);

    try (Engine engine = engines.filled(tenant, folder, EAGER)) {
      IndexedGateway.assertHolds(engine, log);
    }
  }
}
