package dev.auditgateway.graphql.execution;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import mdg.engine.proto.Reports.Trace;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class FederatedTracesIT {
  private static final String HEADER = "apollo-federation-include-trace";
  private static final List<Event> LOG = Logs.steady(1000);
  private static final FakeTenant TENANT = FakeUpstream.tenant(LOG);

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start(
          "REINFER_TOKEN=" + TENANT.token(),
          "audit.access.tokens=auditor",
          "audit.access.public-schema=true",
          "audit.access.grants.team.tokens=team",
          "audit.access.grants.team.project-ids=p0",
          "audit.access.grants.masked.tokens=masked",
          "audit.access.grants.masked.project-ids=*",
          "audit.access.grants.masked.personal-data=false");

  private static String askForTrace(String token, String query, String accept) {
    return GATEWAY
        .post(
            JsonMapper.shared().writeValueAsString(Map.of("query", query)),
            HEADER,
            "ftv1",
            "Accept",
            accept,
            "Authorization",
            token.isEmpty() ? "" : "Bearer " + token)
        .body();
  }

  private static Trace traceIn(Result result) throws InvalidProtocolBufferException {
    return Trace.parseFrom(
        Base64.getDecoder().decode(result.json().at("/extensions/ftv1").asString()));
  }

  private static Stream<Trace.Node> withDescendants(Trace.Node node) {
    return Stream.concat(
        Stream.of(node), node.getChildList().stream().flatMap(FederatedTracesIT::withDescendants));
  }

  private static Stream<String> fieldsOf(Trace trace) {
    return withDescendants(trace.getRoot())
        .filter(node -> !node.getResponseName().isEmpty())
        .map(node -> node.getParentType() + "." + node.getResponseName());
  }

  @Test
  void anAuditorsTraceHasEveryFieldAndItsErrors() throws InvalidProtocolBufferException {
    Result result =
        Result.parse(
            askForTrace(
                "auditor",
                "{ auditEvents(first: 2) { nodes { id type { label } } } auditEvent(id: \"opaque\") { id } }",
                "*/*"));
    Trace trace = traceIn(result);

    assertThat(trace.getDurationNs()).isPositive();
    assertThat(fieldsOf(trace))
        .containsExactlyInAnyOrder(
            "Query.auditEvent",
            "Query.auditEvents",
            "AuditEventConnection.nodes",
            "AuditEvent.id",
            "AuditEvent.id",
            "AuditEvent.type",
            "AuditEvent.type",
            "AuditEventType.label",
            "AuditEventType.label");
    assertThat(withDescendants(trace.getRoot()).flatMap(node -> node.getErrorList().stream()))
        .map(Trace.Error::getMessage)
        .containsExactly(result.error().path("message").asString());
  }

  @Test
  void aLargeResultIsWholeAndItsTraceIsBounded() throws InvalidProtocolBufferException {
    String query =
        "{ auditEvents(first: 1000) { nodes { " + QueryClient.aliased(40, "id") + " } } }";

    Result result = Result.parse(askForTrace("auditor", query, "application/json"));

    assertThat(result.data()).isEqualTo(GATEWAY.as("auditor").query(query).data());
    assertThat(fieldsOf(traceIn(result)).count()).isBetween(10_000L, 10_100L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"team", "masked", ""})
  void aCallerWhoMayNotSeeTheWholeLogGetsNone(String token) {
    assertThat(askForTrace(token, "{ __typename }", "application/json"))
        .isEqualTo("{\"data\":{\"__typename\":\"Query\"}}");
  }

  @Test
  void aRequestThatAsksForNoneGetsNone() {
    assertThat(GATEWAY.as("auditor").query("{ __typename }").json().has("extensions")).isFalse();
  }

  @Test
  void aSubscriptionRunsWithNone() {
    String subscription =
        "subscription { auditEventAdded(filter: {timestamp: {minimum: \"%s\", maximum: \"%s\"}}) { node { id } } }"
            .formatted(LOG.get(0).timestamp(), LOG.get(3).timestamp());

    assertThat(askForTrace("auditor", subscription, "text/event-stream"))
        .contains(LOG.get(0).id(), LOG.get(1).id())
        .doesNotContain("ftv1", "errors");
  }
}
