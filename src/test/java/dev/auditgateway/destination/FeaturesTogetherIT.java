package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.store.backup.BackupException;
import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Seeds;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Retention, wrong clocks, missing {@code Date} headers, backups, restores, outages, a grant and a
 * receiver that answers falsely, all in one history.
 *
 * <p>In each episode some days pass, the index may be restored, and the gateway starts into some
 * trouble. Once that is over, the index, the grant's view and what the receiver has are compared
 * with the plain list. The platform drops what a backup has, so nothing that is wrongly deleted can
 * be fetched again.
 */
class FeaturesTogetherIT {

  private static final int EPISODES = 5;
  private static final int RETENTION_DAYS = 7;
  private static final String GRANTED = "p0";

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>();
  private final FakeTenant tenant = FakeUpstream.tenant(List.of());

  /** The datasets that are in the granted project by now. Each episode adds one that will leave. */
  private final Set<String> grantedDatasets = new HashSet<>(Set.of("d0"));

  @AutoClose private final Receiver receiver = new Receiver();
  @TempDir private Path scratch;
  private Random random;
  private Path index;
  private Path backup;
  private String kind;

  /** The true time is so far ahead of the real one. It begins in the past. */
  private long ahead = -100 * Logs.DAY;

  static IntStream seeds() {
    return Seeds.upTo(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void nothingIsLostAndNobodyIsLetIn(int seed) throws IOException {
    random = new Random(seed * 7_919L + 1);
    kind = List.of("splunk", "otlp", "webhook").get(seed % 3);
    index = scratch.resolve("index");
    for (int episode = 0; episode < EPISODES; episode++) {
      letDaysPass(episode, episode == 0 ? 5 : any(1, 2, 4, 10));
      if (backup != null && random.nextInt(3) == 0) {
        index = scratch.resolve("restored-" + episode);
        Folders.copy(backup, index);
      }
      try (Engine engine = startThroughTrouble()) {
        check(engine);
        if (random.nextInt(3) > 0) {
          backUp(episode);
        }
      }
    }
    assertThat(tenant.misuses()).isZero();
  }

  /** Events are hours from any whole number of days ago, since boundaries move as the test runs. */
  private void letDaysPass(int episode, int days) {
    long from = now();
    ahead += days * Logs.DAY;
    String leaving = "mover" + (episode - 1);
    String coming = "mover" + episode;
    grantedDatasets.remove(leaving);
    grantedDatasets.add(coming);
    tenant
        .withClockAhead(ahead)
        .describe(leaving, Map.of())
        .describe("d1", Map.of("project_id", "p1"));
    add(from + Logs.HOUR, leaving, "p1");
    for (long second = from + 2 * Logs.HOUR; second < now() - Logs.HOUR; second += 4 * Logs.HOUR) {
      String dataset = any("d0", "d1", coming, leaving);
      String project = grantedDatasets.contains(dataset) ? GRANTED : "p1";
      add(second, dataset, random.nextBoolean() ? project : null);
    }
  }

  private void add(long second, String dataset, String project) {
    Event event =
        Event.at(log.size(), second)
            .with("dataset_ids", List.of(dataset))
            .with("tenant_ids", List.of("t0"));
    log.add(tenant.append(project == null ? event : event.with("project_ids", List.of(project))));
  }

  /** The clock goes wrong before or after the start, and is mended with or without a restart. */
  private Engine startThroughTrouble() {
    long wrongTime = ahead + any(2 * Logs.YEAR, 2 * Logs.YEAR, 5 * Logs.DAY, -2 * Logs.YEAR, 0L);
    tenant.withDateHeader(random.nextBoolean()).tamper(anyPlatform());
    if (random.nextInt(3) == 0) {
      receiver.answerNext(anyFalseAnswer());
    }
    clock.setMachineAhead(random.nextBoolean() ? wrongTime : ahead);
    Engine engine = start();
    tenant.awaitCalls(2);
    clock.setMachineAhead(wrongTime);
    tenant.awaitCalls(2);
    if (random.nextBoolean()) {
      engine.close();
      engine = null;
    }
    clock.setMachineAhead(ahead);
    tenant.withDateHeader(random.nextBoolean()).tamper(usual -> usual);
    return engine == null ? start() : engine;
  }

  private UnaryOperator<MockResponse> anyPlatform() {
    return switch (random.nextInt(5)) {
      case 0 -> usual -> FakeUpstream.error(503, "Down");
      case 1 -> usual -> FakeUpstream.json(200, "<html>Sign in</html>");
      case 2 -> FakeTenant::emptied;
      default -> usual -> usual;
    };
  }

  private MockResponse anyFalseAnswer() {
    MockResponse page = Receiver.falsely(200, "text/html", "<html>Sign in first</html>");
    return kind.equals("webhook")
        ? page
        : any(
            page,
            Receiver.falsely(200, "application/json", "{\"error\":\"Sign in first\"}"),
            Receiver.falsely(200, "text/plain", ""));
  }

  private Engine start() {
    return Destinations.start(
        engines,
        tenant,
        index,
        receiver.as("soc", kind),
        Destinations.and("audit.index.retention=" + RETENTION_DAYS + "d"));
  }

  private void check(Engine engine) {
    List<Event> retained =
        log.stream().filter(event -> event.second() >= now() - RETENTION_DAYS * Logs.DAY).toList();
    IndexedGateway.soon()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () -> {
              assertThat(receiver.ids()).as("what arrived").hasSameElementsAs(Event.ids(log));
              assertThat(engine.indexStatus().filling()).as("filling").isFalse();
              assertThat(engine.indexStatus().events())
                  .as("events held")
                  .isEqualTo(retained.size());
            });
    assertThat(engine.anonymously().allIds("first", 1000)).isEqualTo(Event.ids(retained));
    assertThat(engine.grantedOnly(GRANTED).allIds("first", 1000))
        .isEqualTo(Event.ids(retained.stream().filter(this::isGranted).toList()));
  }

  private boolean isGranted(Event event) {
    return event.named("project_ids").contains(GRANTED)
        || grantedDatasets.containsAll(event.named("dataset_ids"));
  }

  /** A backup whose events have all expired is not replaced, so the next goes to a new folder. */
  private void backUp(int episode) throws IOException {
    Path unused = scratch.resolve("backup-" + episode);
    backup = backup == null ? unused : backup;
    try {
      IndexBackup.run(index, backup, (copied, total) -> {});
    } catch (BackupException refusal) {
      assertThat(refusal).hasMessageContaining("the index has none of them");
      backup = unused;
      IndexBackup.run(index, backup, (copied, total) -> {});
    }
    long yesterday = now() - Logs.DAY;
    tenant.edit(events -> events.removeIf(event -> event.second() < yesterday));
  }

  private long now() {
    return clock.second() + ahead;
  }

  @SafeVarargs
  private <T> T any(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
