package dev.auditgateway.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Issuer;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.text.SafeText;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/** Who holds a grant. {@link GrantsPropertyIT} tests what a grant shows. */
@ExtendWith(OutputCaptureExtension.class)
class GrantsIT {

  private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";
  private static final String CALLER = "{ auditCaller { name projectIds personalData } }";
  private static final long THEN = Logs.now() - Logs.HOUR;
  private static final List<Event> LOG =
      List.of(
          Event.at(1, THEN).with("project_ids", List.of("p1")),
          Event.at(2, THEN).with("project_ids", List.of("p2")),
          Event.at(3, THEN).with("project_ids", List.of("p3")),
          Event.at(4, THEN));
  private static final FakeTenant TENANT = FakeUpstream.tenant(LOG);

  @AutoClose private static final Issuer ISSUER = new Issuer();

  @AutoClose
  private static final Gateway GATEWAY =
      Gateway.start(
          "REINFER_TOKEN=" + TENANT.token(),
          JWT + "jwk-set-uri=" + ISSUER.keysUrl(),
          JWT + "audiences=gateway",
          "audit.live.poll-interval=30ms",
          "audit.access.tokens=auditor",
          "audit.access.projects-claim=audit_projects",
          "audit.access.grants.first.authorities=first-admins,owners",
          "audit.access.grants.first.tokens=first-token",
          "audit.access.grants.first.project-ids=p1",
          "audit.access.grants.second.authorities=SCOPE_second-admins",
          "audit.access.grants.second.project-ids=p2",
          "audit.access.grants.second.personal-data=false",
          "audit.access.grants.whole.authorities=analysts",
          "audit.access.grants.whole.project-ids=*");

  private static String jwt(String claims) {
    Map<String, Object> all =
        JsonMapper.shared().readValue(claims.replace('\'', '"'), new TypeReference<>() {});
    return ISSUER.jwt("RS256", "at+jwt", all);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'scope': 'owners'}                                   | ['p1']             | true  | 1
          {'scp': ['second-admins']}                            | ['p2']             | false | 1
          {'scope': 'owners second-admins'}                     | ['p1', 'p2']       | false | 2
          {'scope': 'analysts'}                                 | null               | true  | 4
          {'scope': 'analysts second-admins'}                   | null               | false | 4
          {'scope': 'audit:read second-admins'}                 | null               | true  | 4
          {'audit_projects': ['p3', 'p9']}                      | ['p3', 'p9']       | true  | 1
          {'audit_projects': ' p3, p2'}                         | ['p2', 'p3']       | true  | 2
          {'audit_projects': ['p3'], 'scope': 'second-admins'}  | ['p2', 'p3']       | false | 2
          {'audit_projects': ['p3', 7], 'scope': 'owners'}      | ['p1']             | true  | 1
          """)
  void aJwtsGrantsAddUp(String claims, String projectIds, boolean personalData, int events) {
    Client client = GATEWAY.as(jwt(claims));

    client
        .query(CALLER)
        .assertData(
            "{'auditCaller': {'name': 'jwt:subject', 'projectIds': %s, 'personalData': %s}}"
                .formatted(projectIds, personalData));
    assertThat(client.count()).isEqualTo(events);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "[]",
        "''",
        "' '",
        "['']",
        "'*'",
        "['*']",
        "['p1', '*']",
        "7",
        "true",
        "[7]",
        "['p1', null]",
        "[['p1']]",
        "{'p1': true}",
        "['p1 p2']",
        "'Former e34ec31331ef8969'",
        "null"
      })
  void aJwtWithNoScopeAndAnEmptyOrMalformedClaimIs403(String claim) {
    String token = jwt("{'scope': 'profile first', 'audit_projects': " + claim + "}");

    GATEWAY.as(token).export("csv").assertRefused(403, "FORBIDDEN", "audit:read", "no grant");
    assertThat(
            GATEWAY
                .post("{\"query\": \"{ __typename }\"}", "Authorization", "Bearer " + token)
                .statusCode())
        .isEqualTo(403);
    try (Subscriber socket = GATEWAY.as(token).subscribe(Transport.WEBSOCKET, CALLER)) {
      assertThat(socket.awaitEnding()).isEqualTo("4403");
    }
  }

  @Test
  void everyCallerIsToldWhoTheyAre() {
    String name = "token:" + SafeText.sha256("first-token").substring(0, 12);
    GATEWAY
        .as("first-token")
        .query(CALLER)
        .assertData(
            "{'auditCaller': {'name': '"
                + name
                + "', 'projectIds': ['p1'], 'personalData': true}}");

    for (Client auditor : List.of(GATEWAY.as("auditor"), Gateway.shared().as(TENANT))) {
      auditor
          .query("{ auditCaller { projectIds personalData } }")
          .assertData("{'auditCaller': {'projectIds': null, 'personalData': true}}");
    }
    assertThat(Gateway.shared().anonymously().query(CALLER).codes()).contains("UNAUTHENTICATED");
  }

  @Test
  void theRecordOfWhoReadWhatNamesTheGrants(CapturedOutput output) {
    LoggingSystem logging = LoggingSystem.get(getClass().getClassLoader());
    logging.setLogLevel("audit.operations", LogLevel.INFO);
    try {
      GATEWAY
          .as(jwt("{'scope': 'second-admins owners', 'audit_projects': ['p3']}"))
          .query("query Team " + CALLER);
      GATEWAY.as("first-token").export("csv").text();
      GATEWAY.as("auditor").query("query Auditor " + CALLER);

      await()
          .untilAsserted(
              () ->
                  assertThat(output.getAll())
                      .containsPattern(
                          "operation=\"Team\" .* durationMs=\\d+ grants=\"first,projects-claim,second\" events=")
                      .containsPattern("operation=\"csv\" .* grants=\"first\" events=")
                      .containsPattern(
                          "operation=\"Auditor\" .* durationMs=\\d+ events=0 address=\\S+\\R"));
    } finally {
      logging.setLogLevel("audit.operations", LogLevel.WARN);
    }
  }

  @Test
  void callersWithDifferentGrantsShareTheCacheButNotTheAnswer() {
    Map<String, Object> settled = QueryClient.between(THEN - 5, THEN + 5);
    assertThat(GATEWAY.as("first-token").allIds("filter", settled))
        .isEqualTo(Event.ids(LOG.subList(0, 1)));

    int calls =
        TENANT.callsFor(
            () -> {
              assertThat(GATEWAY.as("auditor").allIds("filter", settled)).isEqualTo(Event.ids(LOG));
              assertThat(GATEWAY.as(jwt("{'audit_projects': ['p2']}")).allIds("filter", settled))
                  .isEqualTo(Event.ids(LOG.subList(1, 2)));
            });

    assertThat(calls).isZero();
  }

  @ParameterizedTest
  @CsvSource({
    "REINFER_TOKEN=service audit.access.grants.a.tokens=secret audit.access.grants.a.project-ids=p1, guarded mode",
    "REINFER_TOKEN=service audit.access.projects-claim=projects, guarded mode",
    "audit.access.grants.a.tokens=secret audit.access.grants.a.project-ids=p1, guarded mode",
    "REINFER_TOKEN=service audit.access.tokens=x audit.access.grants.a.tokens=secret, has no projects",
    "REINFER_TOKEN=service audit.access.tokens=x audit.access.grants.a.tokens=secret audit.access.grants.a.project-ids=p1 audit.access.grants.a.personal-dta=false, Did you mean audit.access.grants.a.personal-data?"
  })
  void unsafeGrantsStopStartUp(String settings, String cause) {
    assertThatThrownBy(
            () ->
                Gateway.start(
                        (settings + " logging.level.org.springframework.boot.diagnostics=off")
                            .split(" ", -1))
                    .close())
        .hasStackTraceContaining(cause)
        .hasMessageNotContaining("secret");
  }
}
