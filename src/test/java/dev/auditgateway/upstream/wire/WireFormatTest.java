package dev.auditgateway.upstream.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.support.Mutations;
import dev.auditgateway.upstream.http.BufferedResponse;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import okio.ByteString;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.DeserializationFeature;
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

  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  private final List<String> blemishes = new ArrayList<>();

  private UpstreamPage read(String body) {
    return read(ByteString.encodeUtf8(body), true);
  }

  private UpstreamPage read(ByteString body, boolean framed) {
    BufferedResponse.Timing timing =
        new BufferedResponse.Timing(Instant.EPOCH, Instant.EPOCH, null);
    BufferedResponse response = new BufferedResponse(200, body, framed, null, timing);
    return WireFormat.readIfClean(response, true, row -> false)
        .orElseGet(
            () ->
                WireFormat.readWithRepairs(response, true, row -> false, "token", blemishes::add));
  }

  @Test
  void keepsAnEventsKeysAndValuesAsTheyWereSent() {
    String sent =
        """
      {"event_id":"e","event_type":"t","timestamp":"2026-03-01T15:00:00.25+05:30","user_ids":[],\
      "json":null,"other_keys":{"half":"\\uD83D é\\n","exact":0.10000000000000000000001}}""";
    AuditEvent event = read("{\"status\":\"ok\",\"audit_events\":[" + sent + "]}").events().get(0);
    JsonMapper exact =
        JsonMapper.builder().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS).build();

    assertThat(event.json()).isASCII().hasLineCount(1);
    assertThat(exact.readTree(event.json())).isEqualTo(exact.readTree(sent));
    assertThat(StoredJson.toEvent(event.json())).isEqualTo(event);
  }

  @ParameterizedTest
  @CsvSource({
    "\\udc00k, \uFFFDk",
    "k\\uD800, k\uFFFD",
    "\\udc80\\ud83d\\ude00, \uFFFD\uD83D\uDE00",
    "\\\\udc00\\udc00, \\udc00\uFFFD"
  })
  void replacesHalfACharacterInAKeyButNotInAValue(String sent, String expected) {
    AuditEvent event =
        read(BODY.replace("\"extra\":", "\"" + sent + "\":\"\\udc80\",\"extra\":")).events().get(0);

    assertThat(event.details()).containsEntry(expected, "\udc80");
    assertThat(StoredJson.toEvent(event.json()).details()).isEqualTo(event.details());
    assertThat(blemishes).containsExactly("half a character in a key");
  }

  @Test
  void contentIgnoresOrderAndHowTimeIsWritten() {
    String event =
        "{'event_id':'e','event_type':'t','timestamp':'2026-03-01T09:30:00Z','user_ids':['a','b'],'x':1,'y':2}";
    Function<String, Object> contentOf = json -> StoredJson.contentOf(json.replace('\'', '"'));

    assertThat(
            contentOf.apply(
                "{'y':2,'x':1,'user_ids':['b','a'],'source_ids':[],'timestamp':'2026-03-01T10:30:00+01:00','event_type':'t','event_id':'e'}"))
        .isEqualTo(contentOf.apply(event));
    assertThat(
            List.of(
                event.replace("'t'", "'u'"),
                event.replace("00Z", "01Z"),
                event.replace("user_", "source_"),
                event.replace("'x':1", "'x':3"),
                event.replace("'x':1", "'x':1,'actor_user_id':'a'")))
        .map(contentOf)
        .doesNotContain(contentOf.apply(event));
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
          "c1"                 | true
          "c1"                 | "c1","continuation":"c2"
          "c1"                 | "c1","continuation":""
          "c1"                 | "cé"
          continuation         | continuétion
          "event_id":"e1",     | ''
          "e1"                 | null
          "e1"                 | ""
          "e1"                 | 1.5
          "e1"                 | "é1"
          "e1"                 | "e1","event_id":"e3"
          {"event_id":"e2"     | null,{"event_id":"e2"
          "2026-03-01T09:30:00Z" | 1772357400
          "2026-03-01T09:30:00Z" | null
          "2026-03-01T09:30:00Z" | "2026-03-01T09:30:00Z","timestamp":"2026-03-01T09:31:00Z"
          2026-03-01T09:30:00Z | 2026-02-30T09:30:00Z
          2026-03-01T09:30:00Z | 2026-03-01T24:30:00Z
          2026-03-01T09:30:00Z | 2026-03-01T09:3x:00Z
          2026-03-01T09:30:00Z | 2026-03-01
          2026-03-01T09:30:00Z | +12026-03-01T09:30:00Z
          "audit_events":[     | "audit_events":null,"was":[
          "tenants":[          | "audit_events":[],"tenants":[
          "test"}]}            | "test"}]}{}
          """)
  void refusesWhatItWouldHaveToGuess(String part, String replacement) {
    assertThatThrownBy(() -> readAsLatin1(part, replacement))
        .isInstanceOfSatisfying(
            AuditException.class,
            failure -> assertThat(failure.code()).isEqualTo(ErrorCode.UPSTREAM_ERROR));
  }

  private UpstreamPage readAsLatin1(String part, String replacement) {
    assertThat(BODY).contains(part);
    return read(ByteString.encodeString(BODY.replace(part, replacement), ISO_8859_1), true);
  }

  /** Each case is a change to the body, and what the page must then hold. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "c1"                  | ""                             | continuation=null
          "c1"                  | 7                              | continuation=7
          "c1"                  | "c1","continuation":null       | continuation=c1
          "e1"                  | 12                             | id=12, eventType=login
          "e1"                  | "e1","event_id":"e1"           | id=e1, eventType=login
          "event_type":"login", | ''                             | id=e1, eventType=unknown
          "login"               | 404                            | id=e1, eventType=404
          "login"               | {"a":1}                        | _unreadable={event_type={a=1}}
          "login"               | "login","event_type":"logout"  | _unreadable={event_type=[login, logout]}
          "u1","dataset         | "u1","actor_user_id":"u2","dataset | actorId=null, actor=null
          "u1","dataset         | "u1","actor_user_id":"u2","dataset | _unreadable={actor_user_id=[u1, u2]}
          ["d1","d2"]           | "d1"                           | datasetIds=[d1]
          ["d1","d2"]           | [null,"d1",2]                  | datasetIds=[d1, 2]
          ["d1","d2"]           | ["d1",true,"dé"]               | datasetIds=[d1]
          ["d1","d2"]           | ["d1",true,"dé"]               | _unreadable={dataset_ids=[d1, true, d\uFFFD]}
          ["d1","d2"]           | ["d1"],"dataset_ids":["d2"]    | datasetIds=[d1, d2]
          "extra":              | "extra":"é","extra":           | details={extra=[\uFFFD, {n=[1, 2.5, null]}]}
          "test"}               | "René"}                        | Tenant[id=t1, name=Ren\uFFFD]
          "test"}               | "a\tb"}                        | Tenant[id=t1, name=a\tb]
          "test"}               | 2026}                          | Tenant[id=t1, name=2026]
          "test"}               | ["test"]}                      | Tenant[id=t1, name=null]
          "id":"u1",            | ''                             | entities=[Tenant[id=t1, name=test]]
          "tenants":[           | "tenants":[null,               | Tenant[id=t1, name=test]
          "users":              | "projects":"none","users":     | actor=User[id=u1, username=null, displayName=null, email=u1@test.example
          """)
  void repairsABlemishAndSaysSo(String part, String replacement, String expected) {
    UpstreamPage page = readAsLatin1(part, replacement);

    assertThat(page.toString()).contains(expected);
    assertThat(page.events()).hasSize(2).last().isEqualTo(read(BODY).events().get(1));
    assertThat(blemishes).hasSize(1);
  }

  /** The first event as it is stored, if it has these members too and is sent in this charset. */
  private String stored(String members, Charset charset) {
    String body = BODY.replace("\"extra\":", members.replace('\'', '"') + ",\"extra\":");
    return read(ByteString.encodeString(body, charset), true).events().get(0).json();
  }

  /** Release 1.0.0 stored Windows-1252 text just as if it had been sent in UTF-8. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "'note':'René'",
        "'note':'é€ and 5 €'",
        "'note':[{'deep':['Zoë',1,null]}]",
        "'clé':'é'",
        "'é':1,'è':2",
        "'note':'é','note':'è'",
        "'note':'é','note':'é'"
      })
  void aBadByteIsNoChangeToAStoredEvent(String members) {
    String readable = stored(members, UTF_8);
    String garbled = stored(members, WINDOWS_1252);

    assertThat(garbled).containsIgnoringCase("\\uFFFD");
    assertThat(StoredJson.haveSameContent(readable, garbled)).isTrue();
    assertThat(StoredJson.haveSameContent(garbled, readable)).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          'note':'René'      | 'note':'Ranè'
          'note':'René'      | 'note':'Renée'
          'note':'Rene'      | 'note':'René'
          'note':['é',1]     | 'note':['é',2]
          'note':'é','n':1   | 'note':'é','n':2
          'note':'é','n':1   | 'note':'é'
          'clé':1            | 'clé':2
          'n':1              | 'n':1,'clé':2
          'é':1,'è':2,'n':1  | 'é':1,'è':2,'n':2
          """)
  void aBadByteHidesNoOtherChange(String before, String after) {
    String readable = stored(before, UTF_8);
    String garbled = stored(after, WINDOWS_1252);

    assertThat(StoredJson.haveSameContent(readable, garbled)).isFalse();
    assertThat(StoredJson.haveSameContent(garbled, readable)).isFalse();
  }

  @Test
  void aReplacementCharacterThatWasSentInAnIdIsNotABadByte() {
    // In Latin-1, these three characters are the UTF-8 bytes of U+FFFD.
    UpstreamPage page = readAsLatin1("\"d2\"]", "\"dï¿½\",\"dé\"]");

    assertThat(page.events().get(0).datasetIds()).containsExactly("d1", "d\uFFFD");
    assertThat(blemishes).containsExactly("bytes that are not UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0001-01-01T00:00:00Z", "1969-12-31T23:59:59Z", "9999-12-31T23:59:59Z"})
  void keepsAnAbsurdDateAsItIs(String timestamp) {
    assertThat(readAsLatin1("2026-03-01T09:30:00Z", timestamp).events().get(0).timestamp())
        .isEqualTo(timestamp);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 15, 16, 17, 40})
  void noticesARepeatedKeyHoweverManyComeBetween(int between) {
    String others =
        IntStream.range(0, between)
            .mapToObj(i -> "\"k" + i + "\":0,")
            .collect(Collectors.joining());

    UpstreamPage page = read(BODY.replace("\"n\":", "\"n\":7," + others + "\"n\":"));

    assertThat(page.events().get(0).details().toString()).contains("n=[7, [1, 2.5, null]]");
    assertThat(blemishes).containsExactly("a key twice in one object");
  }

  @Test
  void aRepairLeavesNumbersAsTheyWereSent() {
    String clean = BODY.replace("2.5", "2.50,1E+400,12345678901234567890123,4294967296");

    UpstreamPage repaired = read(clean.replace("[\"t1\"]", "\"t1\""));

    assertThat(blemishes).hasSize(1);
    assertThat(repaired.events().get(0)).isEqualTo(read(clean).events().get(0));
    assertThat(repaired.events().get(0).json())
        .contains("2.50,1E+400,12345678901234567890123,4294967296");
  }

  @Test
  void readsEachColumnOfEachSideTableAndPassesOverOthers() {
    String row =
        """
        {"id":"i","name":"n","title":"t","username":"u","display_name":"d","email":"e",\
        "tenant_id":"T","project_id":"P","dataset_id":"D","other":{"id":[1]}}""";
    String tables =
        Stream.of("tenants", "triggers", "sources", "projects", "datasets", "users")
            .map(table -> ",\"" + table + "\":[" + row + "]")
            .collect(Collectors.joining());

    List<Entity> rows = read("{\"status\":\"ok\",\"audit_events\":[]" + tables + "}").entities();

    assertThat(rows)
        .containsExactly(
            new Entity.User("i", "u", "d", "e", "T"),
            new Entity.Dataset("i", "n", "t", "P"),
            new Entity.Project("i", "n", "T"),
            new Entity.Source("i", "n", "t", "P"),
            new Entity.Stream("i", "n", "t", "D"),
            new Entity.Tenant("i", "n"));
    assertThat(rows).map(one -> StoredJson.toRow(one.kind(), StoredJson.of(one))).isEqualTo(rows);
    assertThat(blemishes).isEmpty();
  }

  @Test
  void aDamagedBodyIsReadAsItStandsOrIsACodedError() {
    Random random = new Random(11);
    JsonMapper tolerant =
        JsonMapper.builder().enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS).build();
    int readable = 0;
    for (int i = 0; i < 20_000; i++) {
      String damaged = Mutations.of(BODY, "{}[]\",:0a-\\ \0é", random);
      try {
        blemishes.clear();
        UpstreamPage page = read(damaged);
        JsonNode expected = tolerant.readTree(damaged);
        assertThat(requireNonNullElse(page.continuation(), ""))
            .as(damaged)
            .isEqualTo(expected.path("continuation").asString(""));
        assertThat(page.events())
            .as(damaged)
            .map(
                event ->
                    blemishes.isEmpty()
                        ? event.id() + event.eventType() + event.datasetIds()
                        : event.id())
            .containsExactlyElementsOf(
                expected
                    .path("audit_events")
                    .valueStream()
                    .map(
                        event ->
                            blemishes.isEmpty()
                                ? summary(event)
                                : event.path("event_id").asString())
                    .toList());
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
      ByteString cut = ByteString.encodeUtf8(BODY.substring(0, length));
      assertThatThrownBy(() -> read(cut, false), cut.utf8())
          .isInstanceOfSatisfying(
              AuditException.class,
              failure ->
                  assertThat(failure.code())
                      .as(cut.utf8())
                      .isEqualTo(ErrorCode.UPSTREAM_UNAVAILABLE));
    }
  }
}
