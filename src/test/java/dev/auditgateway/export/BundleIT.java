package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Download;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.HostedNames;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Keys;
import dev.auditgateway.support.ManualCommands;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Workbooks;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;

class BundleIT {

  private static final Keys KEYS = Keys.generate();
  private static final String[] SIGNING = {
    KEYS.setting(), "audit.name=Zürich", "audit.cache.ttl=0s"
  };

  private final List<Event> log = new ArrayList<>(Logs.steady(400));
  private final FakeTenant tenant = FakeUpstream.tenant(log);
  @TempDir private Path folder;
  @TempDir private Path index;

  private record Bundle(Path zip, Map<String, byte[]> files) {
    JsonNode manifest() {
      return Result.parse(new String(files.get("manifest.json"), UTF_8)).json();
    }

    List<String> ids() {
      return new String(files.get("audit-events.jsonl"), UTF_8)
          .lines()
          .map(line -> Result.parse(line).json().path("id").asString())
          .toList();
    }
  }

  private Client signed() {
    return Gateway.shared(SIGNING).as(tenant);
  }

  private Bundle save(Download download) throws IOException {
    assertThat(download.status()).isEqualTo(200);
    Path zip = folder.resolve("bundle.zip");
    try (InputStream body = download.response().body()) {
      Files.copy(body, zip, StandardCopyOption.REPLACE_EXISTING);
    }
    Map<String, byte[]> files = new LinkedHashMap<>();
    try (ZipFile entries = new ZipFile(zip.toFile())) {
      for (ZipEntry entry : entries.stream().toList()) {
        files.put(entry.getName(), entries.getInputStream(entry).readAllBytes());
      }
    }
    return new Bundle(zip, files);
  }

  private static JsonNode json(String text) {
    return Result.parse(text.replace('\'', '"')).json();
  }

  @Test
  void theManualsCommandsCheckABundleWithoutTheGateway() throws Exception {
    assertThat(ManualCommands.run("openssl genpkey", folder).status()).isZero();
    String[] settings =
        IndexedGateway.settings(
            tenant, index, "audit.evidence.signing-key=" + folder.resolve("signing-key.pem"));
    Bundle bundle;
    try (Gateway gateway = Gateway.start(settings)) {
      IndexedGateway.awaitSealed(gateway.anonymously(), log.size());
      bundle = save(gateway.anonymously().export("zip"));
    }
    assertThat(Workbooks.ids(Workbooks.read(bundle.files().get("audit-events.xlsx")).getSheetAt(0)))
        .isEqualTo(Event.ids(log));

    ManualCommands check = ManualCommands.run("unzip bundle.zip", folder);
    assertThat(check.status()).as(check.output()).isZero();
    assertThat(check.output())
        .contains("Signature Verified Successfully", "\"sha256\" : \"")
        .endsWith("\nVALID\n");

    for (String name : List.of("audit-events.xlsx", "manifest.json")) {
      Path changed = Files.createDirectory(folder.resolve("with another " + name));
      Files.copy(folder.resolve("public-key.pem"), changed.resolve("public-key.pem"));
      Path zip = Files.copy(bundle.zip(), changed.resolve("bundle.zip"));
      try (var files = FileSystems.newFileSystem(zip)) {
        byte[] bytes = bundle.files().get(name);
        Files.write(files.getPath(name), Arrays.copyOf(bytes, bytes.length + 1));
      }
      ManualCommands altered = ManualCommands.run("unzip bundle.zip", changed);
      assertThat(altered.status()).as(name).isOne();
      assertThat(altered.output()).as(name).endsWith("\nFAILED\n");
    }

    Files.copy(index.resolve("seals.jsonl"), folder.resolve("seals.jsonl"));
    ManualCommands seal = ManualCommands.run("tail -n 1 seals.jsonl", folder);
    assertThat(seal.status()).as(seal.output()).isZero();
    assertThat(seal.output()).startsWith(bundle.manifest().at("/lastSeal/hash").asString() + " ");
  }

  @ParameterizedTest
  @CsvSource({"csv, csv", "JSONL, jsonl", "ocsf, ocsf.jsonl"})
  void theFileIsThePlainExport(String format, String extension) throws IOException {
    Download download = signed().export("zip", "format", format, "eventTypes", "login");
    Bundle bundle = save(download);

    assertThat(bundle.files().keySet())
        .containsExactly("audit-events." + extension, "manifest.json", "manifest.sig");
    assertThat(withoutCursors(new String(bundle.files().get("audit-events." + extension), UTF_8)))
        .isEqualTo(withoutCursors(signed().export(extension, "eventTypes", "login").text()));
    assertThat(bundle.manifest().path("events").asLong())
        .isEqualTo(log.stream().filter(event -> event.type().equals("login")).count());
    assertThat(download.response().headers().firstValue("Content-Type"))
        .hasValue("application/zip");
    Verification.of(bundle.zip(), KEYS.flag()).assertPassed();
  }

  /** A cursor holds the platform's continuation, which differs each time. */
  private static String withoutCursors(String file) {
    return file.replaceAll("\"cursor\":\"[^\"]*\"", "");
  }

  @Test
  void theManifestHasTheManualsKeysAndSaysWhatWasAsked() throws IOException {
    Instant minimum = Instant.ofEpochSecond(log.get(100).second());
    String nested = "{\"noneOf\": {\"search\": \"\\\"x\\ud800\", \"failed\": true}}";
    long before = Logs.now();
    Bundle bundle =
        save(
            signed()
                .export(
                    "zip",
                    "format",
                    "jsonl",
                    "minimum",
                    minimum.atOffset(ZoneOffset.ofHours(2)).toString(),
                    "actions",
                    "read",
                    "order",
                    "newest_first",
                    "filter",
                    nested));
    JsonNode manifest = bundle.manifest();

    String manual = Files.readString(Path.of("docs/evidence-formats.md"));
    assertThat(manifest.propertyNames())
        .containsExactlyElementsOf(
            manual
                .substring(manual.indexOf("## The manifest"), manual.indexOf("## A seal"))
                .lines()
                .filter(line -> line.startsWith("| `"))
                .flatMap(
                    row -> Pattern.compile("`(\\w+)`").matcher(row.split("\\|", -1)[1]).results())
                .map(key -> key.group(1))
                .toList());
    Instant maximum = Instant.parse(manifest.at("/filter/timestamp/maximum").asString());
    assertThat(maximum.getEpochSecond()).isBetween(before - 5, Logs.now() + 5);
    assertThat(manifest.path("filter"))
        .isEqualTo(
            json(
                "{'actions': ['READ'], 'noneOf': [{'failed': true, 'search': '\\'x\\ud800'}], 'timestamp': {'minimum': '%s', 'maximum': '%s'}}"
                    .formatted(minimum, maximum)));
    assertThat(manifest.path("settledBefore").asString())
        .isEqualTo(maximum.minusSeconds(120).toString());
    assertThat(manifest.path("order").asString()).isEqualTo("NEWEST_FIRST");
    assertThat(manifest.at("/gateway/name").asString()).isEqualTo("Zürich");
    assertThat(manifest.path("caller").asString()).matches("token:\\p{XDigit}{12}");
    assertThat(manifest.path("findings").isNull()).as("nothing can be found").isTrue();
    assertThat(manifest.toString()).doesNotContain(tenant.token());
  }

  @Test
  void theManifestsFilterGivesTheSameEventsAgainEvenOneThatIsDatedInTheFuture() throws IOException {
    tenant.edit(events -> events.set(7, log.get(7).dated(Logs.now() + Logs.YEAR)));
    Bundle bundle = save(signed().export("zip", "format", "jsonl", "excludeActorIds", "nobody"));

    assertThat(bundle.ids()).isEqualTo(Event.ids(log));
    assertThat(
            signed().export("jsonl", "filter", bundle.manifest().path("filter").toString()).ids())
        .isEqualTo(bundle.ids());

    String cursor = signed().page("first", 300).end();
    Bundle rest = save(signed().export("zip", "format", "jsonl", "after", cursor));
    assertThat(rest.ids()).isEqualTo(Event.ids(log.subList(300, 400)));
    Verification.of(rest.zip(), KEYS.flag()).assertPassed("began after a cursor");
  }

  @Test
  void aBundleOfNothingIsWholeAndWithNoKeyItSaysThatItIsNotSigned() throws IOException {
    Client client = Gateway.uncached().as(tenant);
    String never = "2000-01-01T00:00:00Z";
    Bundle bundle = save(client.export("zip", "format", "csv", "minimum", never, "maximum", never));

    assertThat(bundle.files().keySet()).containsExactly("audit-events.csv", "manifest.json");
    assertThat(new String(bundle.files().get("audit-events.csv"), UTF_8)).hasLineCount(1);
    assertThat(bundle.manifest().path("events").asInt()).isZero();
    assertThat(bundle.manifest().path("signed").asBoolean(true)).isFalse();
    Verification.of(bundle.zip(), KEYS.flag()).assertFailed("no signing key");
    client.export("zip", "format", "pdf").assertRefused(400, "BAD_USER_INPUT", "`format`", "ocsf");
    client.export("csv", "format", "csv").assertRefused(400, "BAD_USER_INPUT", "\"format\"");
  }

  @Test
  void aBundleThatFailsHalfWayNeverOpens() throws Exception {
    byte[] whole = Files.readAllBytes(save(signed().export("zip")).zip());
    int calls = tenant.calls();
    tenant.tamper(usual -> tenant.calls() > calls + 2 ? FakeUpstream.error(403, "No") : usual);
    Download failing = signed().export("zip", "format", "csv");
    assertThat(failing.status()).isEqualTo(200);
    assertThatThrownBy(() -> save(failing)).isInstanceOf(IOException.class);
    Path zip = folder.resolve("bundle.zip");
    assertThatThrownBy(() -> new ZipFile(zip.toFile()).close()).isInstanceOf(ZipException.class);

    // A workbook is a zip file too, whose own directory must not pass for the bundle's.
    for (int missing = 1; missing < 2000; missing += 97) {
      Files.write(zip, Arrays.copyOf(whole, whole.length - missing));
      FileSystemUtils.deleteRecursively(folder.resolve("bundle"));
      ManualCommands check = ManualCommands.run("unzip bundle.zip", folder);
      assertThat(check.status()).isNotZero();
      assertThat(check.output()).endsWith("\nFAILED\n");
      assertThat(folder.resolve("bundle")).doesNotExist();
    }
  }

  @Test
  void aManifestShowsEachCallerTheirOwnPartOfARetainedLogWithFindings() throws IOException {
    long then = Logs.now() - 3 * Logs.DAY;
    Event expired = Event.at(0, then - 30 * Logs.DAY);
    Event own = Event.at(2, then + 2).with("project_ids", List.of("p0"));
    Event hidden = Event.at(3, then + 3).with("project_ids", List.of("secret"));
    FakeTenant platform = FakeUpstream.tenant(List.of(expired, Event.at(1, then), own, hidden));
    try (AutoAdvancingClock clock = new AutoAdvancingClock();
        Engine engine = new IndexedEngines(clock).reconciling(platform, index, KEYS.setting())) {
      IndexedGateway.awaitSealed(engine.anonymously(), 4);
      platform.edit(events -> events.set(2, own.with("note", "changed")));
      platform.edit(events -> events.remove(hidden));
      IndexedGateway.awaitReconciled(engine);
    }
    String[] guarded =
        HostedNames.and(
            KEYS.setting(),
            "audit.index.retention=10d",
            "audit.access.tokens=auditor",
            "audit.access.grants.team.tokens=team",
            "audit.access.grants.team.project-ids=p0",
            "audit.access.grants.other.tokens=other",
            "audit.access.grants.other.project-ids=*",
            "audit.access.grants.other.personal-data=false");

    try (Gateway gateway = IndexedGateway.offline(index, guarded)) {
      String[] parameters = {"format", "jsonl", "minimum", expired.timestamp()};
      Download download = gateway.as("auditor").export("zip", parameters);
      JsonNode all = save(download).manifest();
      assertThat(all.path("events").asInt()).isEqualTo(3);
      assertThat(all.at("/lastSeal/events").asInt()).isEqualTo(4);
      assertThat(all.path("reconciledAt").isString()).isTrue();
      assertThat(all.at("/filter/timestamp/minimum")).isEqualTo(all.path("retainedFrom"));
      assertThat(all.at("/warnings/0/code").asString()).isEqualTo("BEFORE_RETENTION");
      assertThat(download.response().headers().firstValue("Audit-Warning"))
          .hasValue("BEFORE_RETENTION");
      String changed = "{'finding': 'CHANGED', 'events': 1, 'ids': ['%s']}".formatted(own.id());
      String removed = "{'finding': 'REMOVED', 'events': 1, 'ids': ['%s']}".formatted(hidden.id());
      assertThat(all.path("findings")).isEqualTo(json("[" + changed + "," + removed + "]"));

      Bundle teams = save(gateway.as("team").export("zip", parameters));
      JsonNode part = teams.manifest();
      assertThat(teams.ids()).containsExactly(own.id());
      assertThat(part.path("events").asInt()).isOne();
      assertThat(part.path("findings")).isEqualTo(json("[" + changed + "]"));
      assertThat(List.of(part.path("grants"), part.path("projectIds"), part.path("lastSeal")))
          .containsExactly(json("['team']"), json("['p0']"), json("null"));
      assertThat(part.toString()).doesNotContain(hidden.id(), "secret", "other");
      assertThat(
              Verification.of(teams.zip(), KEYS.flag())
                  .assertPassed("only a part of the log", "Warning: ")
                  .output())
          .doesNotContain("had not compared");

      for (String caller : List.of("team", "other")) {
        gateway
            .as(caller)
            .query("{ auditIndex { lastSeal { hash } } }")
            .assertData("{'auditIndex': {'lastSeal': null}}");
      }
      String project = HostedNames.globalId(HostedNames.NAMESPACE + "Project", "p0");
      JsonNode nameless = save(gateway.as("other").export("zip", "projectIds", project)).manifest();
      assertThat(
              List.of(
                  nameless.path("lastSeal"),
                  nameless.path("personalData"),
                  nameless.at("/filter/projectIds")))
          .containsExactly(json("null"), json("false"), json("['p0']"));
    }
  }
}
