package dev.auditgateway.export;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class ExportFormatsIT {

  private static final List<String> AWKWARD =
      List.of(
          "a,b",
          "say \"hi\"",
          "two\nlines",
          "two\r\nlines",
          "cr\ronly",
          "監査 Ωμέγα 😀",
          " padded ",
          "back\\slash",
          "#1",
          "\u2028",
          "a=1");
  private static final List<String> FORMULAS =
      List.of("=cmd|' /C calc'!A0", "+1+1", "-2", "@SUM(A1)", " =1", "＝1", "\t", "\r");

  private static Client clientOf(FakeTenant tenant) {
    return Gateway.uncached().as(tenant);
  }

  @Test
  void aRowHasEveryColumnWithNamesInThePlacesOfTheirIds() {
    Map<String, Object> keys =
        Map.of(
            Event.ACTOR,
            "u1",
            "user_ids",
            List.of("gone1", "u2"),
            "dataset_ids",
            List.of("d1", "gone2", "d2"),
            "project_ids",
            List.of("p1"),
            "source_ids",
            List.of("s1"),
            "trigger_ids",
            List.of("g1"),
            "tenant_ids",
            List.of("t1", "t2"),
            "ip",
            List.of("192.0.2.7", 7));
    FakeTenant tenant =
        FakeUpstream.tenant(
            List.of(
                new Event("A", 1_700_000_000, "export", keys),
                new Event("B", 1_700_000_001, "login", Map.of())));

    Download file = clientOf(tenant).export("csv");

    assertThat(file.response().headers().firstValue("Content-Type"))
        .hasValue("text/csv;charset=UTF-8");
    assertThat(file.response().headers().firstValue("Content-Disposition").orElseThrow())
        .matches("attachment; filename=\"audit-events-\\d{8}T\\d{6}Z\\.csv\"");
    List<Map<String, String>> rows = file.rows();
    assertThat(String.join(",", rows.get(0).keySet()))
        .isEqualTo(
            "id,timestamp,event_type,actor_id,actor_email,actor_name,user_ids,user_emails,dataset_ids,dataset_names,project_ids,project_names,source_ids,source_names,stream_ids,stream_names,tenant_ids,details");
    assertThat(rows)
        .map(row -> String.join("|", row.values()))
        .containsExactly(
            "A|2023-11-14T22:13:20Z|export|u1|u1@Test.example|Title u1|gone1;u2|;u2@Test.example|d1;gone2;d2|name-d1;;name-d2|p1|name-p1|s1|name-s1|g1|name-g1|t1;t2|{\"ip\":[\"192.0.2.7\",7]}",
            "B|2023-11-14T22:13:21Z|login|||||||||||||||{}");
  }

  @Test
  void textStaysTextAndOnlyASpreadsheetsFormulasAreMarked() {
    List<String> texts =
        Stream.concat(AWKWARD.stream(), FORMULAS.stream()).map(text -> text + "x").toList();
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    for (String text : texts) {
      String id = "e" + texts.indexOf(text);
      tenant
          .describe(id, Map.of("display_name", text, "name", text))
          .append(
              new Event(
                  id,
                  1_700_000_000,
                  text,
                  Map.of(Event.ACTOR, id, "dataset_ids", List.of(id), "note", text)));
    }

    List<Map<String, String>> rows = clientOf(tenant).export("csv").rows();
    List<JsonNode> lines = clientOf(tenant).export("jsonl").lines();

    assertThat(rows).hasSameSizeAs(texts).hasSameSizeAs(lines);
    for (int i = 0; i < texts.size(); i++) {
      String text = texts.get(i);
      assertThat(Stream.of("event_type", "actor_name", "dataset_names").map(rows.get(i)::get))
          .containsOnly(i < AWKWARD.size() ? text : "'" + text);
      assertThat(Result.parse(rows.get(i).get("details")).json().path("note").asString())
          .isEqualTo(text);
      assertThat(
              Stream.of("/eventType", "/actor/displayName", "/datasets/0/name", "/details/note")
                  .map(lines.get(i)::at)
                  .map(JsonNode::asString))
          .containsOnly(text);
    }
  }

  @Test
  void aFormulaAfterALeadingTabOrReturnIsMarkedAtBothPlacesWhereACellMayStart() {
    FakeTenant tenant =
        FakeUpstream.tenant(
            List.of(
                new Event("A", 1_700_000_000, "\t=1", Map.of()),
                new Event("B", 1_700_000_000, "\r=1", Map.of())));

    assertThat(clientOf(tenant).export("csv").rows())
        .map(row -> row.get("event_type"))
        .containsExactly("'\t'=1", "'\r'=1");
  }

  @Test
  void noCellStartsAFormulaWhereverASpreadsheetSplitsTheFile() throws IOException {
    List<String> parts =
        List.of(";", ",", "\"", " ", "\u00A0", "\t", "\n", "\r", "=", "＝", "+", "-", "@", "a");
    Random random = new Random(1);
    FakeTenant tenant = FakeUpstream.tenant(List.of());
    List<String> texts = new ArrayList<>(List.of("=1+2", "a;=1+2", "a;\"=1+2", "a\r\n=1+2"));
    while (texts.size() < 400) {
      texts.add(
          random.ints(6, 0, parts.size()).mapToObj(parts::get).collect(Collectors.joining()) + "x");
    }
    for (int i = 0; i < texts.size(); i++) {
      Map<String, Object> keys =
          Map.of("dataset_ids", List.of("d1", "e" + i, "d2"), "note", texts.get(i));
      tenant
          .describe("e" + i, Map.of("name", texts.get(i)))
          .append(new Event("id" + i, 1_700_000_000, texts.get(i), keys));
    }

    String file = clientOf(tenant).export("csv").text();
    List<Map<String, String>> rows = clientOf(tenant).export("csv").rows();

    for (char separator : new char[] {',', ';', '\t'}) {
      CSVFormat lenient = CSVFormat.EXCEL.builder().setDelimiter(separator).get();
      assertThat(CSVParser.parse(file, lenient).getRecords())
          .flatMap(CSVRecord::toList)
          .noneMatch(Pattern.compile("^[\\s\u00A0]*[=＝+@-]").asPredicate());
    }
    assertThat(rows.get(0).get("dataset_names")).isEqualTo("name-d1;'=1+2;name-d2");
    assertThat(rows).map(row -> row.get("event_type").replace("'", "")).isEqualTo(texts);
    assertThat(rows)
        .map(row -> Result.parse(row.get("details")).json().path("note").asString())
        .isEqualTo(texts);
  }

  @Test
  void aJsonLineHasNoCharacterThatAnyReaderTakesForALineBreak() {
    String name = "a\u2028b\u2029c\u0085d\u000Be\ff é 😀";
    FakeTenant tenant =
        FakeUpstream.tenant(
                List.of(new Event("A", 1_700_000_000, name, Map.of(Event.ACTOR, "u1", name, name))))
            .describe("u1", Map.of("display_name", name));

    String file = clientOf(tenant).export("jsonl").text();

    assertThat(file.split("\\R")).hasSize(1);
    assertThat(file).contains(" é 😀");
    assertThat(Result.parse(file).json().at("/actor/displayName").asString()).isEqualTo(name);
    assertThat(Result.parse(file).json().path("details").path(name).asString()).isEqualTo(name);
  }

  @Test
  void halfOfACharacterLosesNoEvent() {
    FakeTenant tenant =
        FakeUpstream.tenant(Logs.lettered("AB", 1))
            .tamper(
                usual ->
                    FakeUpstream.json(
                        200, FakeUpstream.bodyOf(usual).replace("login", "cut\\ud83d")));

    assertThat(clientOf(tenant).export("csv").rows())
        .map(row -> row.get("event_type"))
        .containsExactly("cut?", "cut?");
    assertThat(clientOf(tenant).export("xlsx").workbook().getSheetAt(0))
        .map(row -> row.getCell(2).getStringCellValue())
        .containsExactly("event_type", "cut\uFFFD", "cut\uFFFD");
    assertThat(clientOf(tenant).export("jsonl").lines())
        .map(line -> line.path("eventType").asString())
        .containsExactly("cut\ud83d", "cut\ud83d");
  }

  @Test
  void aLineIsWhatAQueryForEveryFieldGives() {
    Client client = clientOf(FakeUpstream.tenant(Logs.steady(300)));

    List<JsonNode> lines = client.export("jsonl").lines();

    assertThat(client.page("after", lines.get(199).path("cursor").asString(), "first", 1).ids())
        .containsExactly(lines.get(200).path("id").asString());
    lines.forEach(line -> ((ObjectNode) line).remove("cursor"));
    assertThat(lines)
        .containsExactlyElementsOf(
            client
                .query(
                    "{ auditEvents(first: 300) { nodes "
                        + everyFieldOf("AuditEvent", client)
                        + " } }")
                .data()
                .at("/auditEvents/nodes"));
  }

  /** From the schema, so that a new field cannot be left out of the file. */
  private static String everyFieldOf(String type, Client client) {
    return client
        .query(
            "query($type: String!) { __type(name: $type) { fields { name args { name } type { ...T ofType { ...T ofType { ...T ofType { ...T } } } } } } } fragment T on __Type { kind named: name }",
            "type",
            type)
        .data()
        .at("/__type/fields")
        .valueStream()
        .filter(field -> field.path("args").isEmpty())
        // A file's `id` is always the platform's.
        .filter(field -> !field.path("name").asString().equals("platformId"))
        // No erasure could take those out of a file.
        .filter(field -> !field.path("name").asString().equals("formerEmails"))
        .map(
            field ->
                field.path("name").asString()
                    + Optional.of(innermost(field.path("type")))
                        .filter(result -> result.path("kind").asString().equals("OBJECT"))
                        .map(result -> everyFieldOf(result.path("named").asString(), client))
                        .orElse(""))
        .collect(Collectors.joining(" ", "{", "}"));
  }

  private static JsonNode innermost(JsonNode type) {
    return type.path("ofType").isObject() ? innermost(type.path("ofType")) : type;
  }

  @Test
  void noMatchIsAWholeFileWithNoEvents() {
    Client client = clientOf(FakeUpstream.tenant(Logs.steady(300)));

    for (String[] none :
        List.of(
            new String[] {"search", "nothing"}, new String[] {"maximum", "1970-01-01T00:00:00Z"})) {
      assertThat(client.export("csv", none).text()).startsWith("\uFEFFid,").hasLineCount(1);
      assertThat(client.export("jsonl", none).lines()).isEmpty();
    }
  }
}
