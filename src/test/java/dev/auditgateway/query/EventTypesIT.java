package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Filters by what a type means, and warnings of unknown types, with and without an index. */
class EventTypesIT {

  private static final long START = Logs.now() - Logs.DAY;
  private static final List<Event> LOG =
      List.of(
          event('A', "login_success"),
          event('B', "authentication_failed_password"),
          event('C', "export_dataset"),
          event('D', "made_up_login_denied"),
          event('E', "get_users"),
          event('F', "revoke_login_tokens"),
          // The index cannot give such an event keywords.
          event('G', "made_up_export_refused").with("dataset_ids", List.of("9".repeat(2000))),
          event('H', "delete_user"),
          event('I', "made_up_thing"),
          // It is too new for the index.
          event('J', "login_failed_ip_address").dated(Logs.now() - 5));
  private static final FakeTenant TENANT = FakeUpstream.tenant(LOG);

  @TempDir private static Path folder;
  private static Gateway indexed;

  private static Event event(char letter, String type) {
    return new Event(String.valueOf(letter), START + letter, type, Map.of(Event.ACTOR, "u1"));
  }

  @BeforeAll
  static void fill() {
    indexed = IndexedGateway.filled(TENANT, folder);
  }

  @AfterAll
  static void stop() {
    indexed.close();
  }

  private static List<Client> bothWays() {
    return List.of(Gateway.uncached().as(TENANT), indexed.anonymously());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"actions": ["SIGN_IN"], "failed": true}                    | BDJ
          {"failed": true}                                            | BDGJ
          {"failed": false}                                           | ACEFHI
          {"categories": ["AUTHENTICATION"]}                          | ABDFJ
          {"categories": ["USERS", "OTHER"]}                          | EGHI
          {"actions": ["EXPORT", "DELETE"]}                           | CFGH
          {"categories": ["USERS"], "actions": ["DELETE"]}            | H
          {"actions": ["EXPORT"], "eventTypes": ["export_dataset"]}   | C
          {"actions": ["SIGN_IN"], "search": "wrong password"}        | B
          {"categories": ["MODELS"]}                                  | ''
          """)
  void aFilterMeansTheSameEverywhere(String json, String letters) {
    Map<String, Object> filter = JsonMapper.shared().readerForMapOf(Object.class).readValue(json);
    List<String> ids = letters.chars().mapToObj(Character::toString).toList();
    for (Client client : bothWays()) {
      JsonNode data =
          client
              .query(
                  """
                  query($filter: AuditEventFilter) {
                    oldest: auditEvents(filter: $filter) { nodes { id } }
                    newest: auditEvents(filter: $filter, last: 20) { nodes { id } }
                    history: auditUser(id: "u1") { auditEvents(filter: $filter) { nodes { id } } }
                    auditEventStats(filter: $filter) { count }
                  }""",
                  "filter",
                  filter)
              .data();

      assertThat(List.of("oldest", "newest", "history"))
          .allSatisfy(
              field -> assertThat(data.path(field).findValuesAsString("id")).isEqualTo(ids));
      assertThat(data.at("/auditEventStats/count").asInt()).isEqualTo(ids.size());
      String[] parameters = new Selection(filter, event -> true).parametersAfter();
      assertThat(client.export("xlsx", parameters).ids()).isEqualTo(ids);
    }
  }

  @Test
  void anEmptyListMatchesNothingAndNullIsNoCondition() {
    for (Client client : bothWays()) {
      assertThat(client.allIds("filter", Map.of("actions", List.of()))).isEmpty();
      assertThat(client.allIds("filter", QueryClient.variables("failed", null, "actions", null)))
          .isEqualTo(Event.ids(LOG));
    }
  }

  @Test
  void anEventAndAGroupSayWhatTheirTypeMeans() {
    for (Client client : bothWays()) {
      client
          .query(
              """
              { auditEvents(first: 2, filter: {failed: true}) { nodes { type { name label category action failed documented } } }
                auditEventStats(filter: {actions: READ}) { byEventType { type { label } count } } }""")
          .assertData(
              """
              {'auditEvents': {'nodes': [
                {'type': {'name': 'authentication_failed_password', 'label': 'Sign-in failed: wrong password', 'category': 'AUTHENTICATION', 'action': 'SIGN_IN', 'failed': true, 'documented': true}},
                {'type': {'name': 'made_up_login_denied', 'label': 'Made up login denied', 'category': 'AUTHENTICATION', 'action': 'SIGN_IN', 'failed': true, 'documented': false}}]},
               'auditEventStats': {'byEventType': [{'type': {'label': 'Users listed'}, 'count': 1}]}}""");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "LOGIN_SUCCESS,          login_success,  login_success",
    "Export Dataset,         export_dataset, export_dataset",
    "exprot_dataset,         export_dataset, export_dataset",
    "delete_users,           delete_user,    delete_user",
    "login_failed,           ,               login_failed_ip_address",
    "made_up_things,         ,               made_up_thing",
    "made_up_thing,          ,",
    "made_up_export_refused, ,",
    "model_tag_deleted,      ,"
  })
  void anUnknownTypeGetsAWarningWithTheNearestName(
      String typed, String withNoIndex, String withAnIndex) {
    for (String list : List.of("eventTypes", "excludeEventTypes")) {
      Map<String, Object> filter = Map.of(list, List.of(typed));
      Result plain = Gateway.uncached().as(TENANT).tryPage("filter", filter);
      Result fromTheIndex = indexed.anonymously().tryPage("filter", filter);

      assertThat(suggestions(plain))
          .isEqualTo(withNoIndex == null ? List.of() : List.of(withNoIndex));
      assertThat(suggestions(fromTheIndex))
          .isEqualTo(withAnIndex == null ? List.of() : List.of(withAnIndex));
      assertThat(List.of(plain, fromTheIndex))
          .map(result -> result.data().findValuesAsString("id"))
          .containsOnly(
              Event.ids(
                  LOG.stream()
                      .filter(event -> event.type().equals(typed) == list.equals("eventTypes"))
                      .toList()));
    }
  }

  private static List<String> suggestions(Result result) {
    return result.json().at("/extensions/warnings").findValuesAsString("suggestion");
  }

  @Test
  void eachNameIsWarnedOfOnceWhereverItsFilterIs() {
    Result result =
        indexed
            .anonymously()
            .query(
                """
                { auditEventStats(filter: {eventTypes: "LOGIN_SUCCESS"}) { count }
                  auditEvents(first: 2) { nodes { actor {
                    auditEvents(filter: {eventTypes: ["LOGIN_SUCCESS", "get_user"]}) { totalCount } } } } }""");

    assertThat(result.data().at("/auditEventStats/count").asInt(-1)).isZero();
    assertThat(suggestions(result)).containsExactly("login_success", "get_users");
    assertThat(result.json().at("/extensions/warnings/0"))
        .isEqualTo(
            Result.parse(
                    """
                    {"code": "UNKNOWN_EVENT_TYPE", "eventType": "LOGIN_SUCCESS", "suggestion": "login_success",
                     "message": "\\"LOGIN_SUCCESS\\" is neither a documented event type nor one in the index. The nearest is \\"login_success\\"."}""")
                .json());
  }

  @Test
  void aResponseHasAtMostTwentyWarnings() {
    List<String> names = IntStream.range(0, 1000).mapToObj(i -> i + "x".repeat(200)).toList();

    assertThat(suggestions(indexed.anonymously().tryPage("filter", Map.of("eventTypes", names))))
        .hasSize(20);
  }

  @ParameterizedTest
  @EnumSource
  void aSubscriberGetsTheWarningWithTheFirstEvent(Subscriber.Transport transport) {
    Map<String, Object> filter =
        Map.of(
            "timestamp",
            Map.of("minimum", "2020-01-01T00:00:00Z"),
            "failed",
            true,
            "excludeEventTypes",
            List.of("Get_Users"));
    for (Client client : bothWays()) {
      try (Subscriber subscriber =
          client.subscribe(transport, Subscriber.FOLLOW, "filter", filter)) {
        subscriber.awaitIds(List.of("B", "D", "G", "J"));

        assertThat(subscriber.results())
            .map(EventTypesIT::suggestions)
            .containsExactly(List.of("get_users"), List.of(), List.of(), List.of());
      }
    }
  }
}
