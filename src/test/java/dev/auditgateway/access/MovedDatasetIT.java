package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A dataset leaves the project A while the index is not looking, and is then deleted. */
class MovedDatasetIT {

  private static final long THEN = Logs.now() - 3 * Logs.DAY;

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final Event inA =
      event(1, THEN, "dataset_ids", "d", "A").with("trigger_ids", List.of("g"));
  private final FakeTenant tenant =
      FakeUpstream.tenant(List.of(inA))
          .describe("d", Map.of("project_id", "A"))
          .describe("g", Map.of("dataset_id", "d"));
  @TempDir private Path folder;

  private static Event event(int serial, long second, String key, String id, String... projects) {
    return Event.of(
        serial,
        second,
        "export_dataset",
        Map.of(key, List.of(id), "project_ids", List.of(projects)));
  }

  /** The index stops two days ago, as a backup of that time does. */
  private void fill(int events) {
    tenant.withClockAhead(-2 * Logs.DAY);
    try (Engine engine = engines.syncing(tenant, folder)) {
      engine.awaitIndexed(events);
    }
    tenant.withClockAhead(0).describe("d", Map.of()).describe("g", Map.of());
  }

  /** An export of a second ago is in the unindexed part. */
  @ParameterizedTest
  @CsvSource({
    "dataset_ids, d, 3600, 3",
    "trigger_ids, g, 3600, 3",
    "dataset_ids, d, 1, 1",
    "trigger_ids, g, 1, 1"
  })
  void theOldProjectDoesNotSeeWhatHappenedInTheNewOne(
      String key, String id, long age, int indexed) {
    fill(1);
    Event export = tenant.append(event(2, Logs.now() - age, key, id, "B"));
    // This one names the old project too, but perhaps for another dataset.
    Event listing = tenant.append(event(3, Logs.now() - age + 1, key, id, "A", "B"));

    try (Engine engine = engines.syncing(tenant, folder)) {
      engine.awaitIndexed(indexed);

      assertThat(engine.grantedOnly("A").allIds()).containsExactly(inA.id(), listing.id());
      assertThat(engine.grantedOnly("A").count()).isEqualTo(2);
      assertThat(engine.grantedOnly("B").allIds()).containsExactly(export.id(), listing.id());
      engine
          .anonymously()
          .query("{ auditDataset(id: \"d\") { name } }")
          .assertData("{'auditDataset': {'name': 'name-d'}}");
    }
  }

  @Test
  void aDatasetThatWasDeletedWhereItIsStoredStaysThereThoughAnOlderEventNamesAnotherProject() {
    Event before = event(2, THEN - 60, "dataset_ids", "d", "Z");
    Event withNoProject = tenant.append(event(3, THEN + 60, "dataset_ids", "d"));
    tenant.edit(events -> events.add(0, before));
    fill(3);

    try (Engine engine = engines.syncing(tenant, folder, "audit.index.reconcile-interval=1s")) {
      IndexedGateway.soon()
          .until(
              () -> engine.indexStatus().reconciledAt(),
              at -> at != null && at.isAfter(Instant.now().minusSeconds(60)));

      assertThat(engine.grantedOnly("A").allIds())
          .containsExactly(before.id(), inA.id(), withNoProject.id());
    }
  }
}
