package dev.auditgateway.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.index.store.IndexFolderTest;
import dev.auditgateway.index.store.backup.IndexBackup;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.GatewayProcess;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.PlainSeals;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** Takes a sealed index through all that may happen to it, and verifies it after each step. */
final class SealedHistory implements AutoCloseable {

  enum Step {
    LATE_EVENTS,
    MERGES,
    RETENTION,
    LONGER_RETENTION,
    ERASURE,
    FORMAT_UPGRADE,
    KILL,
    BACKUP_AND_RESTORE,
    NEW_KEY
  }

  private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final Random random;
  private final Path scratch;
  private final List<Event> log =
      new ArrayList<>(
          Logs.sixHourly(30).stream().map(event -> event.with("note", "Text to fold")).toList());
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  private final List<Keys> keys = new ArrayList<>(List.of(Keys.generate()));

  /** The hashes that an auditor has kept, each of which every later state must still have. */
  private final Set<String> keptHashes = new HashSet<>();

  private Path folder;
  private int retentionDays;
  private String erased = "";

  SealedHistory(Path scratch, Random random) throws IOException, GeneralSecurityException {
    this.scratch = scratch;
    this.random = random;
    this.folder = scratch.resolve("index");
    runUntilSealed(engine -> {});
  }

  private interface Activity {
    void run(Engine engine) throws IOException;
  }

  void take(Step step) throws Exception {
    switch (step) {
      case RETENTION -> retentionDays = 7 + random.nextInt(5);
      case LONGER_RETENTION -> retentionDays = 15 + random.nextInt(10);
      case ERASURE -> erased = "u0";
      case FORMAT_UPGRADE -> IndexFolderTest.downgrade(folder);
      case KILL -> killWhileSealing();
      case BACKUP_AND_RESTORE -> restoreABackup();
      case NEW_KEY -> keys.add(Keys.generate());
      case LATE_EVENTS, MERGES -> {}
    }
    runUntilSealed(step == Step.MERGES ? this::commitUntilSegmentsMerge : engine -> addLateEvent());
    if (step == Step.RETENTION) {
      assertThat(verify(folder).output()).doesNotContain(" 0 expired");
    }
  }

  private String[] settings() {
    return new String[] {
      keys.get(keys.size() - 1).setting(),
      "audit.evidence.seal-interval=1s",
      "audit.index.sync-interval=1s",
      "audit.index.reconcile-interval=1s",
      "audit.index.reconcile-rate=1e12",
      "audit.index.retention=" + (retentionDays == 0 ? "" : retentionDays + "d"),
      "audit.privacy.erased-users=" + erased,
      "logging.level.audit.index=error"
    };
  }

  private void runUntilSealed(Activity activity) throws IOException, GeneralSecurityException {
    try (Engine engine = engines.filled(tenant, folder, settings())) {
      activity.run(engine);
      IndexedGateway.awaitReconciled(engine);
      // This verifies a folder that the gateway is changing, which must pass too.
      IndexedGateway.soon()
          .until(
              () ->
                  Files.exists(folder.resolve("seals.jsonl"))
                      && verify(folder).assertPassed().output().contains(" 0 not yet sealed"));
      assertThat(engine.metric("audit_index_errors_total")).isZero();
      long from = retentionDays == 0 ? 0 : clock.second() - (retentionDays - 1) * Logs.DAY;
      assertThat(engine.anonymously().allIds("first", 1000))
          .containsAll(Event.ids(log.stream().filter(event -> event.second() > from).toList()));
      keptHashes.add(engine.indexStatus().lastSeal().hash());
    }
    verify(folder).assertPassed("Events: " + PlainSeals.check(folder, keys) + " sealed");
  }

  private Verification verify(Path path) {
    return Verification.of(
        path,
        Stream.concat(keys.stream().map(Keys::flag), keptHashes.stream().map("--seal="::concat))
            .toArray(String[]::new));
  }

  /** The event is dated in the last five days, which every retention keeps. */
  private void addLateEvent() {
    int place = log.size() - 1 - random.nextInt(20);
    add(place, log.get(place).second());
  }

  private void add(int place, long second) {
    Event event = Event.at(log.size(), second).with("note", "Late " + log.size());
    log.add(place, event);
    tenant.edit(events -> events.add(place, event));
  }

  private void commitUntilSegmentsMerge(Engine engine) throws IOException {
    long segments = countSegments();
    for (long before = 0; segments >= before; segments = countSegments()) {
      before = segments;
      int held = (int) engine.metric("audit_index_events");
      add(log.size(), clock.second());
      clock.advance(Duration.ofMinutes(3));
      engine.awaitIndexed(held + 1);
    }
  }

  private long countSegments() throws IOException {
    return Folders.names(folder).stream().filter(name -> name.endsWith(".si")).count();
  }

  private void killWhileSealing() throws Exception {
    GatewayProcess process =
        GatewayProcess.launch(IndexedGateway.settings(tenant, folder, settings()));
    try {
      addLateEvent();
      IndexedGateway.soon().until(() -> process.output().contains("The index is sealed"));
      for (int steps = random.nextInt(15); steps > 0; steps--) {
        addLateEvent();
        Thread.sleep(100);
      }
    } finally {
      process.process().destroyForcibly();
    }
    assertThat(process.process().waitFor()).as(process.output()).isEqualTo(137);
    List<String> logged =
        process
            .output()
            .lines()
            .filter(line -> line.contains("audit.evidence"))
            .map(
                line ->
                    line.replaceFirst(
                        ".* seal=(\\p{XDigit}{64}) createdAt=\\S+ events=\\d+$", "$1"))
            .toList();
    assertThat(logged).hasSizeGreaterThan(1);
    keptHashes.addAll(logged);
    verify(folder).assertPassed();
  }

  private void restoreABackup() throws IOException {
    Path backup = scratch.resolve("backup");
    IndexBackup.run(folder, backup, (copied, total) -> {});
    verify(backup).assertPassed();
    folder = scratch.resolve("restored");
    Folders.copy(backup, folder);
  }

  @Override
  public void close() {
    clock.close();
  }
}
