package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static dev.auditgateway.destination.Destinations.start;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Client;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.Selection;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.StringUtils;
import tools.jackson.databind.JsonNode;

/** Which events a destination gets, and in what order. */
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // An engine needs only to be running.
class DeliveryIT {

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final List<Event> log = new ArrayList<>(Logs.steady(600));
  private final FakeTenant tenant = FakeUpstream.tenant(log);

  @AutoClose private final Receiver receiver = new Receiver();
  @AutoClose private final Receiver other = new Receiver();
  @TempDir private Path folder;

  @Test
  void sendsTheLogThenANewEventAndThenALateOneAsAnExportHasThem() {
    try (Gateway gateway =
        start(
            tenant,
            folder,
            receiver.as("soc", "webhook"),
            other.as("lake", "otlp", "format=ocsf"))) {
      receiver.awaitExactly(log);
      log.add(tenant.append(Event.at(1, Logs.now())));
      receiver.awaitExactly(log);
      Event late = Event.at(2, log.get(590).second());
      tenant.edit(events -> events.add(590, late));
      log.add(late);
      receiver.awaitExactly(log);
      other.awaitExactly(log);

      Client client = gateway.anonymously();
      assertThat(other.events()).hasSameElementsAs(client.export("ocsf.jsonl").lines());
      List<String> cursors =
          receiver.events().stream().map(event -> event.path("cursor").asString()).toList();
      assertThat(withoutCursors(receiver.events()))
          .hasSameElementsAs(withoutCursors(client.export("jsonl").lines()));
      assertThat(client.allIds("after", cursors.get(601)))
          .as("after the late event")
          .isEqualTo(Event.ids(log.subList(590, 601)));
      Destinations.awaitDelivered(gateway, "soc", 602);
      IndexedGateway.soon().until(() -> Destinations.lag(gateway, "soc") == 0);
    }
  }

  private static List<JsonNode> withoutCursors(List<JsonNode> events) {
    return events.stream().<JsonNode>map(event -> event.asObject().without("cursor")).toList();
  }

  @Test
  void startsNowUnlessItIsGivenATimeAndRemembersWhenThatWas() {
    String[] destinations =
        Destinations.join(
            receiver.as("soc", "webhook", "start="),
            other.as("lake", "webhook", "start=" + log.get(500).timestamp()));
    long firstSet;
    try (Engine engine = start(engines, tenant, folder, destinations)) {
      firstSet = clock.second();
      IndexedGateway.awaitFilled(engine);
    }
    IndexedGateway.soon().until(() -> clock.second() > firstSet + 1);
    Event whileStopped = tenant.append(Event.at(1, firstSet + 1));
    log.add(whileStopped);
    IndexedGateway.soon().until(() -> clock.second() > firstSet + 2);
    try (Engine engine = start(engines, tenant, folder, destinations)) {
      receiver.awaitExactly(List.of(whileStopped));
      other.awaitExactly(
          log.stream().filter(event -> event.second() >= log.get(500).second()).toList());
    }
  }

  @Test
  void nowIsThePlatformsIfOurClockIsAhead() {
    tenant.withClockAhead(-600);
    try (Engine engine =
        start(engines, tenant, folder, receiver.as("soc", "webhook", "start=now"))) {
      IndexedGateway.awaitFilled(engine);
      receiver.awaitExactly(List.of(tenant.append(Event.at(1, tenant.now() + 1))));
    }
  }

  @Test
  void filtersAsAQueryDoes() {
    Set<String> erased = Set.of("u1", "u2", "u3");
    Random random = new Random(1);
    Map<String, List<String>> expected = new TreeMap<>();
    List<String> settings = new ArrayList<>(List.of("audit.privacy.erased-users=u1,u2,u3"));
    while (expected.size() < 24) {
      Selection selection = Selection.any(log, erased, random);
      List<String> ids = Event.ids(log.stream().filter(selection.test()).toList());
      // A destination has no time range, and refuses an empty list or filter as a likely mistake.
      if (selection.filter().toString().matches(".*(timestamp|\\[]|\\{}).*")
          || ids.isEmpty()
          || ids.size() == log.size()) {
        continue;
      }
      String name = "d" + expected.size();
      expected.put("/" + name, ids);
      Collections.addAll(
          settings, receiver.as(name, "webhook", "url=" + receiver.url() + "/" + name));
      addSettings("audit.destinations." + name + ".filter", selection.filter(), settings);
    }
    assertThat(String.join(" ", settings)).contains(".anyOf[1].", ".noneOf[0].");

    try (Engine engine = start(engines, tenant, folder, settings.toArray(String[]::new))) {
      IndexedGateway.soon()
          .untilAsserted(
              () -> {
                Map<String, List<String>> arrived = new TreeMap<>();
                for (Receiver.Request request : receiver.taken()) {
                  arrived
                      .computeIfAbsent(request.target(), first -> new ArrayList<>())
                      .addAll(request.ids());
                }
                assertThat(arrived).isEqualTo(expected);
              });
    }
  }

  private static void addSettings(String name, Object value, List<String> settings) {
    if (value instanceof Map<?, ?> fields) {
      fields.forEach((field, inner) -> addSettings(name + "." + field, inner, settings));
    } else if (value instanceof List<?> list && list.get(0) instanceof Map) {
      for (int i = 0; i < list.size(); i++) {
        addSettings(name + "[" + i + "]", list.get(i), settings);
      }
    } else {
      settings.add(
          name
              + "="
              + (value instanceof List<?> list
                  ? StringUtils.collectionToCommaDelimitedString(list)
                  : value));
    }
  }

  @Test
  void sendsNoNameOfAnErasedUserAndNoPersonalDataWhereThatIsOff() {
    tenant.edit(events -> events.replaceAll(event -> event.with("note", "from-details")));
    engines.filled(tenant, folder).close();
    try (Engine engine =
        start(
            engines,
            tenant,
            folder,
            and("audit.privacy.erased-users=u7"),
            receiver.as("soc", "webhook"),
            other.as("lake", "splunk", "format=ocsf", "personal-data=false"))) {
      receiver.awaitExactly(log);
      other.awaitExactly(log);
    }
    assertThat(receiver.events().toString())
        .contains("\"u7\"", "\"name-u8\"", "from-details")
        .doesNotContain("\"name-u7\"", "\"u7@", "\"Title u7\"");
    assertThat(other.events().toString())
        .contains("\"u8\"", "name-d1")
        .doesNotContain("name-u", "@", "Title u", "from-details");
  }

  @Test
  void keepsItsPositionWhateverElseChangesAndANewNameStartsAnew(CapturedOutput output) {
    try (Engine engine = start(engines, tenant, folder, receiver.as("my-soc", "webhook"))) {
      Destinations.awaitDelivered(engine, "my-soc", 600);
    }
    tenant.append(Event.at(1, clock.second()));
    Event wanted = tenant.append(Event.of(2, clock.second(), "export_dataset", Map.of()));
    try (Receiver renamed = new Receiver();
        Engine engine =
            start(
                engines,
                tenant,
                folder,
                other.as(
                    "mysoc",
                    "splunk",
                    "secret=another",
                    "filter.event-types=export_dataset,login,LOGIN_SUCCESS",
                    "start=2020-01-01T00:00:00Z"),
                renamed.as("soc2", "webhook"))) {
      other.awaitExactly(List.of(wanted));
      IndexedGateway.soon().until(() -> renamed.ids().size() == 602);
    }
    assertThat(output)
        .contains(
            "It goes on after \"" + log.get(599).id() + "\"",
            "audit.destinations.mysoc.start is ignored",
            "the event type \"LOGIN_SUCCESS\", which the vendor does not list");
  }

  @Test
  void theDemoSendsItsNewEventsWithTwoSettings() {
    String[] settings =
        Destinations.join(
            and("spring.profiles.active=demo"),
            Destinations.settings("demo", "type=otlp", "url=" + receiver.url()));
    long started = Logs.now();
    try (Gateway gateway = Gateway.start(settings)) {
      receiver.awaitRequests(1);
      assertThat(Instant.parse(receiver.events().get(0).path("timestamp").asString()))
          .isAfterOrEqualTo(Instant.ofEpochSecond(started));
    }
  }

  @Test
  void needsAnIndexAndSendsNothingOffline(CapturedOutput output) throws IOException {
    String[] destination = receiver.as("soc", "webhook");
    assertThatThrownBy(
            () ->
                Gateway.start(
                    Destinations.join(
                        destination,
                        and("logging.level.org.springframework.boot.diagnostics=off"))))
        .rootCause()
        .hasMessageContainingAll("audit.destinations needs an index", "audit.index.path");

    IndexedGateway.fill(tenant, folder);
    Map<Path, String> files = Folders.contents(folder);
    IndexedGateway.offline(folder, destination).close();
    assertThat(output).contains("nothing is sent to audit.destinations");
    assertThat(Folders.contents(folder)).isEqualTo(files);
    assertThat(receiver.requests()).isEmpty();
  }
}
