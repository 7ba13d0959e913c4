package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.context.ReadContexts;
import dev.auditgateway.index.EventIndex;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.GroupQuestion;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.RandomWalks;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import dev.auditgateway.support.platform.Misbehaviour;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** A short run of what {@code PagingPropertyIT} and {@code IndexPropertyIT} check at length. */
class LogViewTest {

  @TempDir private Path folder;

  @AfterAll
  static void putTheClockBack() {
    Engine.uncached().resetPlatformClock();
  }

  private Engine withIndex(FakeTenant tenant, String... settings) {
    Engine engine =
        Engine.start(
            Stream.concat(
                    Stream.of(
                        "audit.upstream.token=" + tenant.token(),
                        "audit.index.path=" + folder,
                        "audit.upstream.page-size=16"),
                    Stream.of(settings))
                .toArray(String[]::new));
    IndexedGateway.soon()
        .until(() -> engine.bean(EventIndex.class).status().completeBefore() != null);
    return engine;
  }

  /** Between them, these seeds give every {@link Misbehaviour}. */
  @ParameterizedTest
  @ValueSource(ints = {2, 13})
  void thePlatformAloneAnswersAsAPlainListDoes(int seed) {
    Random random = new Random(seed);
    MisbehavingPlatform platform = MisbehavingPlatform.of(seed, 300, true, random);

    assertAnswersAs(platform.events(), Engine.uncached().as(platform.tenant()), random);
  }

  @Test
  void anIndexOfHalfTheLogAnswersAsAPlainListDoes() {
    Random random = new Random(1);
    List<Event> log = Logs.outOfOrder(Logs.steady(600), 60, random);
    FakeTenant tenant = FakeUpstream.tenant(log).withClockAhead(log.get(400).second() - Logs.now());

    try (Engine engine = withIndex(tenant, "audit.index.sync-interval=1h")) {
      IndexedGateway.soon().until(() -> engine.bean(EventIndex.class).status().events() > 390);
      tenant.withClockAhead(0);

      assertAnswersAs(log, engine.anonymously(), random);
      assertThat(exported(engine, false)).isEqualTo(Event.ids(log));
      assertThat(exported(engine, true)).isEqualTo(Event.ids(Logs.newestFirst(log)));
      assertThat(engine.bean(EventIndex.class).status().events()).isLessThan(410);
    }
  }

  @Test
  void aLateEventTakesItsPlaceInTheIndex() {
    List<Event> log = Logs.lettered("ABCDE", 10);
    FakeTenant tenant = FakeUpstream.tenant(log);
    tenant.edit(events -> events.remove(2));

    try (Engine engine =
        withIndex(tenant, "audit.index.sync-interval=50ms", "audit.index.recheck-interval=1s")) {
      assertThat(engine.anonymously().allIds()).containsExactly("A", "B", "D", "E");
      tenant.edit(events -> events.add(2, log.get(2)));
      tenant.withClockAhead(5); // A recheck is due at once.

      IndexedGateway.soon().until(() -> engine.anomalies("late_event") == 1);
      assertThat(engine.anonymously().allIds()).containsExactly("A", "B", "C", "D", "E");
    }
  }

  private static void assertAnswersAs(List<Event> log, QueryClient client, Random random) {
    new RandomWalks(log, () -> client, random).checkAllFourWays();
    for (int i = 0; i < 8; i++) {
      Selection selection = Selection.any(log, random);
      GroupQuestion.any(random).check(client, log, selection);
      JsonNode groups =
          client
              .query(
                  "query($f: AuditEventFilter) { auditEventStats(filter: $f) { byEventType { eventType count } } }",
                  "f",
                  selection.filter())
              .data()
              .at("/auditEventStats/byEventType");
      assertThat(
              groups
                  .valueStream()
                  .collect(
                      Collectors.toMap(
                          group -> group.path("eventType").asString(),
                          group -> group.path("count").asLong())))
          .as("%s", selection.filter())
          .isEqualTo(
              log.stream()
                  .filter(selection.test())
                  .collect(Collectors.groupingBy(Event::type, Collectors.counting())));
    }
    client
        .query(
            "{ auditEntities(search: \"NAME-d3\") { nodes { ... on Dataset { project { name } } } } auditSource(id: \"s1\") { title } }")
        .assertData(
            "{'auditEntities': {'nodes': [{'project': {'name': 'name-p0'}}]}, 'auditSource': {'title': 'Title s1'}}");
  }

  /** The ids of a whole export, each of whose batches must describe its own events. */
  private static List<String> exported(Engine engine, boolean backward) {
    return engine
        .bean(AuditLog.class)
        .export(
            engine.bean(ReadContexts.class).forGateway("test"),
            EventPageRequest.all(TimeRange.ALL, backward))
        .doOnNext(batch -> assertThat(batch.entities().missing(referencesOf(batch))).isEmpty())
        .concatMapIterable(ExportBatch::rows)
        .map(edge -> edge.node().id())
        .collectList()
        .block();
  }

  private static Stream<Entity.Reference> referencesOf(ExportBatch<EventEdge> batch) {
    return batch.rows().stream().flatMap(edge -> edge.node().references().stream());
  }
}
