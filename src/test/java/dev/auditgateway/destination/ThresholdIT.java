package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.support.AutoAdvancingClock;
import dev.auditgateway.support.Engine;
import dev.auditgateway.support.IndexedEngines;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.PlainThreshold.Raised;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import okhttp3.HttpUrl;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Guesses at a password, beside Slack, a first fill, retention and erasure. */
@SuppressWarnings("try") // An engine needs only to be running.
class ThresholdIT {

  private static final String GUESS = "authentication_failed_password";
  private static final PlainThreshold TEN_IN_TEN_MINUTES = new PlainThreshold(10, 600, "account");
  private static final String[] GUESSES =
      TEN_IN_TEN_MINUTES.settings("filter.actions=sign-in", "filter.failed=true");

  @AutoClose private final AutoAdvancingClock clock = new AutoAdvancingClock();
  private final IndexedEngines engines = new IndexedEngines(clock);
  private final long anHourAgo = clock.second() - Logs.HOUR;
  private final List<Event> log = new ArrayList<>();
  private final FakeTenant tenant = FakeUpstream.tenant(List.of());
  @AutoClose private final Receiver receiver = new Receiver();
  @TempDir private Path folder;

  /** Every other guess has its account as the actor, and the rest as the user acted upon. */
  private void guess(int times, String account, long from, long secondsApart) {
    for (int i = 0; i < times; i++) {
      Map<String, Object> keys =
          i % 2 == 0 ? Map.of(Event.ACTOR, account) : Map.of("user_ids", List.of(account));
      log.add(tenant.append(Event.of(log.size(), from + i * secondsApart, GUESS, keys)));
    }
  }

  private Engine start(String[]... settings) {
    return Destinations.start(engines, tenant, folder, settings);
  }

  private List<String> slackLines() {
    return receiver.taken().stream()
        .flatMap(request -> Receiver.parse(request.body()).path("text").asString().lines())
        .toList();
  }

  /** Once the last account's alert has come, every earlier one has. */
  private void awaitSlackLine(String account) {
    IndexedGateway.soon().until(() -> slackLines().toString().contains(account));
  }

  @Test
  void fortyGuessesAndATypoAreOneSentenceWhoseLinkListsTheCountedEvents() {
    guess(1, "typist", anHourAgo, 1);
    guess(40, "victim", anHourAgo + 5, 5);
    guess(10, "last", anHourAgo + 300, 1);
    tenant.describe("victim", Map.of("display_name", "Synthetic <!here> User"));
    try (Engine engine =
        start(
            receiver.as("guesses", "slack", GUESSES),
            and("audit.public-url=https://audit.example"))) {
      awaitSlackLine("last");

      assertThat(slackLines()).hasSize(2);
      String[] parts = slackLines().get(0).split(" <|\\|", -1);
      assertThat(parts[0])
          .isEqualTo(
              "10 events of the account “Synthetic &lt;!here&gt; User” within 10 minutes, from %s to %s, including “Sign-in failed: wrong password”.",
              log.get(1).timestamp(), log.get(10).timestamp());
      assertThat(engine.anonymously().allIds("filter", filterOf(parts[1])))
          .isEqualTo(Event.ids(log.subList(1, 11)));
    }
  }

  private static Map<String, Object> filterOf(String link) {
    HttpUrl url = HttpUrl.get(link.replace("&amp;", "&"));
    assertThat(url.queryParameterNames())
        .containsExactly("actions", "failed", "filter", "maximum", "minimum");
    return Map.of(
        "actions", url.queryParameterValues("actions"),
        "failed", Boolean.valueOf(url.queryParameter("failed")),
        "anyOf",
            JsonMapper.shared().readValue(url.queryParameter("filter"), Map.class).get("anyOf"),
        "timestamp",
            Map.of(
                "minimum",
                url.queryParameter("minimum"),
                "maximum",
                url.queryParameter("maximum")));
  }

  @Test
  void slackShowsEveryAlertOfABacklogAndNeedsNoFilter() {
    IntStream.range(0, 25).forEach(i -> guess(2, "account" + i, anHourAgo + 10L * i, 1));
    String[] two = new PlainThreshold(2, 90, "account").settings("batch-size=500");
    try (Engine engine = start(receiver.as("guesses", "slack", two))) {
      awaitSlackLine("account24");
    }
    assertThat(slackLines())
        .hasSize(25)
        .allMatch(
            line ->
                line.matches(
                    "2 events of the account .* within 1 minute 30 seconds, .* Event \\w{16}"));
  }

  @Test
  void slackNamesTheFirstFewGroupsOfOneEventAndCountsTheRest() {
    List<String> datasets = IntStream.range(0, 8).mapToObj(i -> "d" + i).toList();
    tenant.append(Event.at(0, anHourAgo));
    Event wide = tenant.append(Event.at(1, anHourAgo + 1).with("dataset_ids", datasets));
    String[] one = new PlainThreshold(1, 3_600, "dataset").settings();
    try (Engine engine = start(receiver.as("datasets", "slack", one))) {
      awaitSlackLine("more");
    }
    assertThat(slackLines()).hasSize(7);
    assertThat(slackLines().get(0)).startsWith("1 event with no dataset within 1 hour, ");
    assertThat(slackLines().get(5)).startsWith("1 event of the dataset “name-d4” ");
    assertThat(slackLines().get(6))
        .isEqualTo("The same event brought 3 more to the threshold. Event " + wide.id());
  }

  @Test
  void aFirstFillRaisesNoAlertAboutThePast() {
    guess(40, "earlier", anHourAgo, 5);
    guess(9, "victim", clock.second() - 200, 1);
    String[] fromNow = Destinations.join(GUESSES, and("start=now"));
    try (Engine engine = start(receiver.as("guesses", "http", fromNow))) {
      IndexedGateway.awaitFilled(engine);
      guess(10, "victim", clock.second(), 0);
      receiver.awaitExactly(List.of(log.get(58)));
    }
    assertThat(receiver.events().get(0).path("alerts"))
        .isEqualTo(
            Receiver.parse(
                """
                [{"per":"ACCOUNT","key":"victim","count":10,"withinSeconds":600,
                  "firstAt":"%1$s","lastAt":"%1$s"}]"""
                    .formatted(log.get(58).timestamp())));
  }

  @Test
  void retentionKeepsWhatAnUnsentAlertCounts() {
    long longAgo = clock.second() - 20 * Logs.DAY;
    guess(5, "expired", longAgo - 5 * Logs.DAY, 1);
    guess(120, "victim", longAgo, 20);
    guess(1, "recent", anHourAgo, 1);
    List<Raised> expected = TEN_IN_TEN_MINUTES.alertsOf(log);
    String[] guesses =
        receiver.as("guesses", "http", Destinations.join(GUESSES, and("batch-size=1")));
    receiver.answer(request -> receiver.ids().size() < 3 ? Receiver.ok() : Receiver.status(503));
    try (Engine engine = start(guesses)) {
      Destinations.awaitDelivered(engine, "guesses", 3);
    }
    try (Engine engine = start(guesses, and("audit.index.retention=7d"))) {
      IndexedGateway.soon().until(() -> engine.metric("audit_index_events") == 121);
    }

    receiver.answerNext();
    try (Engine engine = start(guesses, and("audit.index.retention=7d"))) {
      Destinations.awaitDelivered(engine, "guesses", 1);
    }
    assertThat(Raised.in(receiver.events())).hasSize(4).isEqualTo(expected);
  }

  @Test
  void aStopThatIsLongerThanTheRetentionForgetsNothingOfALongWindow() {
    PlainThreshold tenInThreeDays = new PlainThreshold(10, 3 * Logs.DAY, "account");
    String[] settings =
        Destinations.join(
            receiver.as("guesses", "http", tenInThreeDays.settings()),
            and("audit.index.retention=7d"));
    long stop = clock.second() - 10 * Logs.DAY;
    guess(9, "victim", stop - 2 * Logs.DAY, 1);
    guess(10, "other", stop - Logs.HOUR, 1);
    clock.setMachineAhead(-10 * Logs.DAY);
    tenant.withClockAhead(-10 * Logs.DAY);
    try (Engine engine = start(settings)) {
      Destinations.awaitDelivered(engine, "guesses", 1);
    }
    guess(1, "victim", stop + Logs.HOUR, 1);
    guess(1, "recent", anHourAgo, 1);
    tenant.withClockAhead(0);
    clock.setMachineAhead(0);

    try (Engine engine = start(settings)) {
      receiver.awaitExactly(List.of(log.get(18), log.get(19)));
    }
  }

  @Test
  void aWindowThatIsTooLongForTheRetentionStopsStartUp() {
    String[] fourDays = new PlainThreshold(10, 4 * Logs.DAY, "").settings();
    assertThatThrownBy(
            () -> start(receiver.as("soc", "http", fourDays), and("audit.index.retention=7d")))
        .rootCause()
        .hasMessageContaining("at most half of audit.index.retention");
  }

  @Test
  void anErasedUserIsCountedButNotNamedAndNorIsAnyoneWithoutPersonalData() {
    guess(10, "erased", anHourAgo, 1);
    guess(10, "other", anHourAgo + 100, 1);
    try (Receiver anonymous = new Receiver();
        Engine engine =
            start(
                receiver.as("guesses", "slack", GUESSES),
                anonymous.as(
                    "anonymous", "http", TEN_IN_TEN_MINUTES.settings("personal-data=false")),
                and("audit.privacy.erased-users=erased"))) {
      awaitSlackLine("other");
      anonymous.awaitExactly(List.of(log.get(9), log.get(19)));
      assertThat(anonymous.events())
          .extracting(JsonNode::toString)
          .noneMatch(json -> json.contains("Title"));
    }
    assertThat(slackLines().get(0)).startsWith("10 events of the account “erased” ");
    assertThat(slackLines().get(1)).startsWith("10 events of the account “Title other” ");
  }
}
