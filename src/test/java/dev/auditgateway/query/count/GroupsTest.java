package dev.auditgateway.query.count;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import dev.auditgateway.support.QueryClient;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLEnumValueDefinition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.graphql.execution.GraphQlSource;
import tools.jackson.databind.JsonNode;

/** Five events show each rule of {@code groups}. The property tests try random logs. */
class GroupsTest {

  private final FakeTenant tenant =
      FakeUpstream.tenant(
          List.of(
              event("02T09", "export_dataset", "u1", "d1", "d2", "d1"),
              event("02T23", "get_datasets", "u2", "d1"),
              event("04T08", "get_datasets", "u1"),
              event("04T07", "authentication_failed_password", null),
              event("09T10", "get_datasets", "u3", "d2")));

  private final QueryClient client = Engine.uncached().as(tenant);

  /** The time is a day and an hour in March 2026. The 2nd and the 9th are Mondays. */
  private static Event event(String time, String type, String actor, String... datasets) {
    long second = Instant.parse("2026-03-" + time + ":00:00Z").getEpochSecond();
    Event event = Event.of(0, second, type, Map.of("dataset_ids", List.of(datasets)));
    return actor == null ? event : event.with(Event.ACTOR, actor);
  }

  /** All the values in the JSON, in their order, with the month and whole minutes left out. */
  private static String flat(JsonNode json) {
    return json.isContainer()
        ? json.valueStream().map(GroupsTest::flat).collect(joining(json.isArray() ? ", " : " "))
        : json.toString().replaceAll("\"|2026-03-|:00:00", "");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          by: []                                    | count firstAt lastAt start        | 1 5 02T09Z 09T10Z null
          by: DATASET                               | dataset { name } actor { id } count | 3 name-d1 null 2, name-d2 null 2, null null 2
          by: [DATASET, DATASET], first: 1          | dataset { id }                    | 3 d1
          by: [ACTOR, DATASET], first: 3            | actor { id } dataset { id }       | 6 u1 d1, u1 d2, u1 null
          by: ACTOR, order: FEWEST_EVENTS           | actor { id } count                | 4 u2 1, u3 1, null 1, u1 2
          by: ACTOR, order: LEAST_RECENT            | actor { id }                      | 4 u2, null, u1, u3
          by: ACTOR, order: MOST_RECENT, first: 2   | actor { id } firstAt lastAt       | 4 u3 09T10Z 09T10Z, u1 02T09Z 04T08Z
          by: ACTOR, minCount: 2                    | actor { id }                      | 1 u1
          by: ACTOR, first: 0, minCount: 0          | count                             | '4 '
          by: ACTOR, first: null, order: null, minCount: null | count                   | 4 2, 1, 1, 1
          by: [CATEGORY, ACTION]                    | category action count             | 3 DATASETS READ 3, AUTHENTICATION SIGN_IN 1, DATASETS EXPORT 1
          by: EVENT_TYPE, first: 1                  | type { name failed } category     | 3 get_datasets false null
          by: [], interval: WEEK                    | start end a: distinct(of: ACTOR) d: distinct(of: DATASET) | 2 02T00Z 09T00Z 2 2, 09T00Z 16T00Z 1 1
          by: DATASET                               | dataset { id } distinct(of: DATASET) | 3 d1 2, d2 2, null 0
          by: [], interval: DAY, timeZone: "+02:00", order: CHRONOLOGICAL | start count | 4 02T00+02:00 1, 03T00+02:00 1, 04T00+02:00 2, 09T00+02:00 1
          """)
  void groupsFollowTheirArguments(String arguments, String fields, String expected) {
    String query = "{ auditEventStats { groups(%s) { totalCount nodes { %s } } } }";

    assertThat(flat(client.query(query.formatted(arguments, fields)).data())).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          groups(by: [ACTOR, USER, DATASET]) { totalCount }          | `by` takes up to 2
          groups(by: [], first: 10001) { totalCount }                | `first` must be from 0 to 10000
          groups(by: [], first: -1) { totalCount }                   | `first` must be from 0 to 10000
          groups(by: [], minCount: -1) { totalCount }                | `minCount`
          groups(by: [], timeZone: "Mars/Olympus") { totalCount }    | Mars/Olympus
          overTime(interval: DAY, wholeRange: true) { count }        | `filter.timestamp.minimum`
          """)
  void aBadArgumentIsRefusedBeforeThePass(String field, String message) {
    client.query("{ auditEventStats { " + field + " } }").assertError("BAD_USER_INPUT", message);

    assertThat(tenant.calls()).isZero();
  }

  @Test
  void aFilterThatMatchesNothingHasNoTimesAndNoGroups() {
    client
        .query(
            "{ auditEventStats(filter: {actorIds: [\"u9\"]}) { count firstAt lastAt distinct(of: ACTOR) groups(by: []) { totalCount nodes { firstAt } } } }")
        .assertData(
            "{'auditEventStats': {'count': 0, 'firstAt': null, 'lastAt': null, 'distinct': 0, 'groups': {'totalCount': 0, 'nodes': []}}}");
  }

  @Test
  void fragmentsAndAliasesOfOneFieldEachGetWhatTheySelect() {
    Result result =
        client.query(
            """
            { auditEventStats { ...Counts ...Times other: groups(by: ACTOR, first: 1) { nodes { distinct(of: ACTION) } } } }
            fragment Counts on AuditEventStats { groups(by: ACTOR, first: 1) { nodes { count } } }
            fragment Times on AuditEventStats { groups(by: ACTOR, first: 1) { again: nodes { lastAt } } }
            """);

    assertThat(flat(result.data())).isEqualTo("2 04T08Z 2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          01T12 | 06T00 | actorIds: ["u1"] | 01T00Z 0, 02T00Z 1, 03T00Z 0, 04T00Z 1, 05T00Z 0
          03T00 | 04T01 | actorIds: []     | 03T00Z 0, 04T00Z 0
          03T00 | 03T00 | search: ""       | ''
          01T00 | 04T00 | anyOf: {timestamp: {minimum: "2026-03-02T20:00:00Z", maximum: "2026-03-03T00:00:00Z"}} | 01T00Z 0, 02T00Z 1, 03T00Z 0
          """)
  void wholeRangeListsEveryIntervalOfTheFilter(
      String minimum, String maximum, String condition, String expected) {
    String query =
        "{ auditEventStats(filter: {timestamp: {minimum: \"2026-03-%s:00Z\", maximum: \"2026-03-%s:00Z\"}, %s}) { overTime(interval: DAY, wholeRange: true) { start count } } }";

    assertThat(flat(client.query(query.formatted(minimum, maximum, condition)).data()))
        .isEqualTo(expected);
  }

  @Test
  void wholeRangeWithNoMaximumEndsNowAndHasTheLimitOnIntervals() {
    String query =
        "query($by: AuditInterval!) { auditEventStats(filter: {timestamp: {minimum: \"2026-03-01T00:00:00Z\"}}) { overTime(interval: $by, wholeRange: true) { start } } }";
    LocalDate before = LocalDate.now(ZoneOffset.UTC);

    List<String> days = client.query(query, "by", "DAY").data().findValuesAsString("start");

    assertThat(LocalDate.parse(days.get(days.size() - 1).substring(0, 10)))
        .isBetween(before.minusDays(1), before.plusDays(1));
    client.query(query, "by", "MINUTE").assertError("LIMIT_EXCEEDED", "audit.limits.intervals");
  }

  @Test
  void anEntitysStatisticsAreOfItsOwnEvents() {
    Result result =
        client.query(
            """
            {
              auditUser(id: "u1") { auditEventStats(filter: {actions: READ}) { count firstAt } }
              auditDataset(id: "d2") { auditEventStats { lastAt byDataset { dataset { id } count } } }
              _entities(representations: [{__typename: "Project", id: "nowhere"}]) {
                ... on Project { auditEventStats { count lastAt } }
              }
            }
            """);

    assertThat(flat(result.data())).isEqualTo("1 04T08Z 09T10Z d2 2, d1 1 0 null");
  }

  @Test
  void aThousandEntitiesTakeTheCallsOfOneCount() {
    long start = Logs.now() - Logs.DAY;
    FakeTenant large =
        FakeUpstream.tenant(
            IntStream.range(0, 300)
                .mapToObj(i -> Event.at(i, start + i).with("dataset_ids", List.of("d" + 4 * i)))
                .toList());
    QueryClient caller = Engine.uncached().as(large);
    List<Map<String, String>> keys =
        IntStream.range(0, 1000)
            .mapToObj(i -> Map.of("__typename", "Dataset", "id", "d" + i))
            .toList();
    int callsOfOneCount = large.callsFor(caller::count);

    Result result =
        caller.query(
            "query($keys: [_Any!]!) { _entities(representations: $keys) { ... on Dataset { auditEventStats { count } } } }",
            "keys",
            keys);

    assertThat(result.data().findValuesAsString("count"))
        .isEqualTo(IntStream.range(0, 1000).mapToObj(i -> i % 4 == 0 ? "1" : "0").toList());
    assertThat(large.calls()).isEqualTo(2 * callsOfOneCount);
  }

  @Test
  void theRecipeForFailedSignInsFindsAnAccountHoweverItIsNamed() throws IOException {
    String recipes = Files.readString(Path.of("docs/recipes.md"));
    String recipe =
        recipes.split("## Whose sign-ins failed\\?\\s+```graphql", 2)[1].split("```", 2)[0];
    tenant.append(event("10T09", "authentication_failed_totp", "u4"));
    tenant.append(
        event("11T09", "authentication_failed_totp", null).with("user_ids", List.of("u5")));

    assertThat(flat(client.query(recipe).data().findValue("nodes")))
        .isEqualTo(
            "u4 u4@Test.example null 1 10T09Z, null u5 u5@Test.example 1 11T09Z, null null 1 04T07Z");
  }

  @Test
  void theDimensionsOfTheSchemaAreThoseOfAnExport() {
    GraphQLEnumType dimensions =
        Engine.uncached().bean(GraphQlSource.class).schema().getTypeAs("AuditDimension");

    assertThat(dimensions.getValues())
        .map(GraphQLEnumValueDefinition::getName)
        .isEqualTo(Grouping.DIMENSIONS.stream().map(Enum::name).toList());
  }
}
