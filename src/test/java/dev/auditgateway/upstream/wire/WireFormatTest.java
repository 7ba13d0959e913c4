package dev.auditgateway.upstream.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.support.Mutations;
import dev.auditgateway.upstream.http.BufferedResponse;
import java.util.Random;
import okio.ByteString;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class WireFormatTest {

  private static final String BODY =
      """
      {"status":"ok","continuation":"c1","audit_events":[\
      {"event_id":"e1","event_type":"login","timestamp":"2026-03-01T09:30:00Z","actor_user_id":"u1","dataset_ids":["d1","d2"],"extra":{"n":[1,2.5,null]}},\
      {"event_id":"e2","event_type":"export","timestamp":"2026-03-01T09:30:01Z","tenant_ids":["t1"]}],\
      "users":[{"id":"u1","tenant_id":"t1","email":"u1@test.example"}],"tenants":[{"id":"t1","name":"test"}]}\
      """;

  private static UpstreamPage read(String body) {
    return WireFormat.read(
        new BufferedResponse(200, ByteString.encodeUtf8(body), true, null, 0), "token");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2026-03-01T09:30:00Z",
        "2026-03-01T09:30:00",
        "2026-03-01T09:30:00.999999Z",
        "2026-03-01T09:30:00.1234567891234Z",
        "2026-03-01T15:00:00+05:30",
        "2026-03-01T15:00:00+0530",
        "2026-03-01T04:30:00.5-05",
        "2026-03-01t09:30:00z",
        "2026-03-01 09:30:00+00:00"
      })
  void readsEveryFormOfTimestamp(String timestamp) {
    assertThat(read(BODY.replace("2026-03-01T09:30:00Z", timestamp)).events().get(0).timestamp())
        .isEqualTo("2026-03-01T09:30:00Z");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "status":"ok",       | ''
          "ok"                 | "error"
          audit_events         | events
          "c1"                 | ""
          "c1"                 | 7
          "event_id":"e1",     | ''
          "e1"                 | 1
          "event_type":"login",| ''
          2026-03-01T09:30:00Z | 2026-02-30T09:30:00Z
          2026-03-01T09:30:00Z | 2026-03-01T24:30:00Z
          2026-03-01T09:30:00Z | 2026-03-01T09:3x:00Z
          2026-03-01T09:30:00Z | 2026-03-01
          2026-03-01T09:30:00Z | 1969-03-01T09:30:00Z
          ["d1","d2"]          | "d1"
          ["d1","d2"]          | ["d1",null]
          "id":"u1",           | ''
          "tenants":[          | "tenants":[null,
          "tenants":[          | "audit_events":[],"tenants":[
          "test"}]}            | "test"}]}{}
          """)
  void refusesTheWrongShape(String part, String replacement) {
    assertThatThrownBy(() -> read(BODY.replace(part, replacement)))
        .isInstanceOfSatisfying(
            AuditException.class,
            failure -> assertThat(failure.code()).isEqualTo(ErrorCode.UPSTREAM_ERROR));
  }

  @Test
  void aDamagedBodyIsReadAsItStandsOrIsACodedError() {
    Random random = new Random(11);
    int readable = 0;
    for (int i = 0; i < 20_000; i++) {
      String damaged = Mutations.of(BODY, "{}[]\",:0a-\\ \0é", random);
      try {
        UpstreamPage page = read(damaged);
        JsonNode expected = JsonMapper.shared().readTree(damaged);
        assertThat(page.continuation())
            .as(damaged)
            .isEqualTo(expected.path("continuation").stringValue(null));
        assertThat(
                page.events().stream()
                    .map(event -> event.id() + event.eventType() + event.datasetIds()))
            .as(damaged)
            .containsExactlyElementsOf(
                expected.path("audit_events").valueStream().map(WireFormatTest::summary).toList());
        readable++;
      } catch (AuditException refusal) {
        assertThat(refusal.code()).isEqualTo(ErrorCode.UPSTREAM_ERROR);
      }
    }
    assertThat(readable).isBetween(1000, 19_000);
  }

  private static String summary(JsonNode event) {
    return event.path("event_id").asString()
        + event.path("event_type").asString()
        + event.path("dataset_ids").valueStream().map(JsonNode::asString).toList();
  }

  @Test
  void aBodyThatEndsEarlyWithNoLengthWasCutOff() {
    for (int length = 0; length < BODY.length(); length++) {
      BufferedResponse cut =
          new BufferedResponse(
              200, ByteString.encodeUtf8(BODY.substring(0, length)), false, null, 0);

      assertThatThrownBy(() -> WireFormat.read(cut, "token"), cut.body().utf8())
          .isInstanceOfSatisfying(
              AuditException.class,
              failure ->
                  assertThat(failure.code())
                      .as(cut.body().utf8())
                      .isEqualTo(ErrorCode.UPSTREAM_UNAVAILABLE));
    }
  }
}
