package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules and limits of {@code anyOf} and {@code noneOf}. The property tests try random ones. */
class NestedFiltersTest {

  private static final long START = 1_700_000_000;

  private final FakeTenant tenant =
      FakeUpstream.tenant(
          List.of(
              new Event("A", START, "login_success", Map.of(Event.ACTOR, "u1")),
              new Event(
                  "B",
                  START + 1,
                  "update_user",
                  Map.of(Event.ACTOR, "u2", "user_ids", List.of("u1"))),
              new Event("C", START + 2, "export_dataset", Map.of(Event.ACTOR, "u2")),
              new Event("D", START + 3, "login_success", Map.of())));

  private final QueryClient client = Engine.uncached().as(tenant);

  private Result ask(String filter) {
    return client.query("{ auditEvents(filter: {" + filter + "}) { totalCount nodes { id } } }");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          anyOf: [{actorIds: "u1"}, {userIds: "u1"}]                             | AB
          anyOf: [{actorIds: "u1"}, {userIds: "u1"}], actions: SIGN_IN           | A
          anyOf: [{search: "export"}, {search: "login name-u1"}]                 | AC
          anyOf: []                                                              | ''
          anyOf: [{}]                                                            | ABCD
          anyOf: null, noneOf: []                                                | ABCD
          noneOf: [{}]                                                           | ''
          noneOf: [{actorIds: "u2", actions: EXPORT}, {actorEmails: "U1@test.example"}] | BD
          noneOf: {noneOf: {noneOf: {actorIds: "u2"}}}                           | AD
          noneOf: {timestamp: {minimum: "2023-11-14T22:13:21Z", maximum: "2023-11-14T22:13:23Z"}} | AD
          anyOf: [{timestamp: {maximum: "2023-11-14T22:13:21Z"}}, {timestamp: {minimum: "2023-11-14T22:13:23Z"}}] | AD
          without: ACTOR                                                         | D
          without: [USER, DATASET]                                               | ACD
          without: [], noneOf: {without: USER}                                   | B
          without: EVENT_TYPE                                                    | ''
          anyOf: {indexedOnly: false, failed: false}                             | ABCD
          """)
  void anEventMustMatchOneOfAnyOfAndNoneOfNoneOf(String filter, String ids) {
    Result result = ask(filter);

    assertThat(String.join("", result.data().findValuesAsString("id"))).isEqualTo(ids);
    assertThat(result.data().findValue("totalCount").asInt()).isEqualTo(ids.length());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          anyOf: {noneOf: {anyOf: {anyOf: {failed: true}}}}                      | up to 3 deep
          noneOf: {anyOf: {indexedOnly: true}}                                   | `indexedOnly` cannot be inside
          anyOf: {search: "a b c d e f g h i j k"}                               | `search`
          noneOf: {timestamp: {minimum: "2024-01-01T00:00Z", maximum: "2023-01-01T00:00Z"}} | is later than
          """)
  void aBadFilterIsRefusedUnread(String filter, String message) {
    ask(filter).assertError("BAD_USER_INPUT", message);

    assertThat(tenant.calls()).isZero();
  }

  @Test
  void fiftyFiltersMayBeNestedInAll() {
    Map<String, Object> tenInAll = Map.of("noneOf", Collections.nCopies(9, Map.of("failed", true)));
    List<Object> fifty = Collections.nCopies(5, tenInAll);

    assertThat(client.allIds("filter", Map.of("anyOf", fifty))).hasSize(4);
    client
        .tryPage("filter", Map.of("anyOf", fifty, "noneOf", Map.of("failed", true)))
        .assertError("BAD_USER_INPUT", "up to 50 filters in all");
  }

  @Test
  void aNestedListHasTheLimitOnValues() {
    Map<String, Object> tooLong = Map.of("actorIds", Collections.nCopies(1001, "u1"));

    client
        .tryPage("filter", Map.of("noneOf", Map.of("anyOf", tooLong)))
        .assertError("LIMIT_EXCEEDED", "audit.limits.filter-values");
  }

  @Test
  void allTheNestedListsTogetherHaveALimitToo() {
    Map<String, Object> full = Map.of("actorIds", Collections.nCopies(1000, "u1"));

    assertThat(client.allIds("filter", Map.of("anyOf", Collections.nCopies(10, full)))).hasSize(1);
    client
        .tryPage("filter", Map.of("anyOf", Collections.nCopies(11, full)))
        .assertError("LIMIT_EXCEEDED", "10000 values in all");
  }

  @Test
  void onlyTheSpanOfTheAlternativesIsRead() {
    List<Event> log = Logs.steady(2000);
    FakeTenant longLog = FakeUpstream.tenant(log);
    List<Object> ranges =
        List.of(
            QueryClient.between(log.get(1000).second(), log.get(1010).second()),
            QueryClient.between(log.get(1020).second(), log.get(1030).second()));

    assertThat(Engine.uncached().as(longLog).allIds("filter", Map.of("anyOf", ranges))).hasSize(20);
    assertThat(longLog.calls()).isOne();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          search: "login OR export"                  | NO_SEARCH_OPERATORS
          search: "NOT login"                        | NO_SEARCH_OPERATORS
          noneOf: {search: "login AND u1"}           | NO_SEARCH_OPERATORS
          search: "not found or ORDER"               | ''
          search: "\\"OR\\" \\"this AND that\\""     | ''
          anyOf: {eventTypes: "login_sucess"}        | UNKNOWN_EVENT_TYPE
          """)
  void aSearchWithAnOperatorOrAMistypedTypeIsWarnedOfAtAnyDepth(String filter, String codes) {
    List<String> warnings =
        ask(filter).json().at("/extensions/warnings").findValuesAsString("code");

    assertThat(String.join(",", warnings)).isEqualTo(codes);
  }
}
