package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.index.EventIndex;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class WarningsTest {

  private static final long START = Instant.parse("2026-03-01T00:00:00Z").getEpochSecond();

  private final AtomicLong retainedFrom = new AtomicLong(START);
  private final Warnings warnings = new Warnings(retainedFrom::get);

  private void note(OffsetDateTime minimum, OffsetDateTime maximum) {
    warnings.note(
        FilterInput.of(
            Map.of("timestamp", QueryClient.variables("minimum", minimum, "maximum", maximum))));
  }

  @ParameterizedTest
  @CsvSource({
    ",                          ,                     0",
    "2026-03-01T00:00:00Z,      ,                     0",
    ",                          2026-03-01T00:00:01Z, 0",
    "2026-02-28T23:59:59.5Z,    ,                     1",
    "2026-03-01T00:30:00+01:00, ,                     1",
    "1970-01-01T00:00:00Z,      ,                     1",
    "0001-01-01T00:00:00Z,      ,                     1",
    ",                          2026-02-28T23:59:59Z, 1",
    "2026-01-01T00:00:00Z,      2026-02-01T00:00:00Z, 1"
  })
  void aBoundBeforeTheLogBeginsIsWarnedOfOnce(
      OffsetDateTime minimum, OffsetDateTime maximum, int expected) {
    note(minimum, maximum);

    assertThat(warnings.take()).hasSize(expected);
    assertThat(warnings.take()).isEmpty();
  }

  @Test
  void aLogWithNoRetentionGivesNoWarning() {
    retainedFrom.set(0);
    note(OffsetDateTime.parse("1960-01-01T00:00:00Z"), null);

    assertThat(warnings.take()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"0, 1", "1, 0"})
  void theStartMayMoveEitherWayDuringTheRead(int before, int after) {
    retainedFrom.set(START + before);
    note(OffsetDateTime.parse("2026-03-01T00:00:00Z"), null);
    retainedFrom.set(START + after);

    assertThat(warnings.take())
        .map(Warning::details)
        .containsExactly(Map.of("retainedFrom", "2026-03-01T00:00:01Z"));
  }

  @Test
  void everyFieldWithAFilterWarns(@TempDir Path folder) {
    long now = Logs.now();
    FakeTenant tenant =
        FakeUpstream.tenant(
            List.of(
                Event.at(1, now - 40 * Logs.DAY).with(Event.ACTOR, "u1"),
                Event.at(2, now - Logs.DAY).with(Event.ACTOR, "u1")));
    Map<String, Object> quarter = QueryClient.between(now - 90 * Logs.DAY, now);
    Map<String, Object> week = QueryClient.between(now - 7 * Logs.DAY, now);
    try (Engine engine =
        Engine.start(
            "audit.upstream.token=" + tenant.token(),
            "audit.index.path=" + folder,
            "audit.index.retention=30d")) {
      EventIndex index = engine.bean(EventIndex.class);
      IndexedGateway.soon().until(() -> index.status().events() == 1);

      for (String fields :
          List.of(
              "auditEvents(filter: $f) { nodes { id } }",
              "auditEvents(filter: $f) { totalCount }",
              "auditEventStats(filter: $f) { count }",
              "auditEventStats(filter: {anyOf: [$f]}) { count }",
              "auditUser(id: \"u1\") { auditEventStats(filter: $f) { count } }",
              "auditUser(id: \"u1\") { auditEvents(filter: $f) { nodes { id } } }",
              "auditEvents { nodes { actor { auditEvents(filter: $f) { totalCount } } } }",
              "auditEvents(filter: $f) { nodes { id } } auditEventStats(filter: $f) { count }")) {
        String query = "query($f: AuditEventFilter!) { " + fields + " }";
        long earliest = index.retainedFrom();
        Result cut = engine.anonymously().query(query, "f", quarter);
        Result whole = engine.anonymously().query(query, "f", week);

        assertThat(cut.data()).isEqualTo(whole.data());
        assertThat(whole.json().has("extensions")).as(fields).isFalse();
        assertThat(cut.json().at("/extensions/warnings")).as(fields).hasSize(1);
        JsonNode entry = cut.json().at("/extensions/warnings/0");
        String start = entry.path("retainedFrom").asString();
        assertThat(entry.propertyNames()).containsExactly("code", "message", "retainedFrom");
        assertThat(entry.path("code").asString()).isEqualTo("BEFORE_RETENTION");
        assertThat(entry.path("message").asString()).contains(start);
        assertThat(Instant.parse(start).getEpochSecond()).isBetween(earliest, index.retainedFrom());
      }

      Result both =
          engine
              .anonymously()
              .query(
                  "{ auditEventStats(filter: {eventTypes: [\"LOGIN\"], timestamp: {maximum: \"2020-01-01T00:00:00Z\"}}) { count } }");
      assertThat(both.json().at("/extensions/warnings").findValuesAsString("code"))
          .containsExactly("UNKNOWN_EVENT_TYPE", "BEFORE_RETENTION");
    }
  }
}
