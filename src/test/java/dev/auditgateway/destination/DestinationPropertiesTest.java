package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.Threshold;
import dev.auditgateway.query.ThresholdGrouping;
import dev.auditgateway.support.SettingsTypes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;

class DestinationPropertiesTest {

  private static final String OTLP = "type: otlp, url: 'https://siem.example'";

  /** The text is what lies under {@code audit}. Variables are names and values in turn. */
  private static DestinationProperties bind(String yaml, String... variables) throws IOException {
    return SettingsTypes.bind(DestinationProperties.class, "audit: " + yaml, variables);
  }

  private static Destination soc(String keys, String... variables) throws IOException {
    Map<String, Destination> bound =
        bind("{destinations: {my-soc: {" + keys + "}}}", variables).destinations();
    assertThat(bound).containsOnlyKeys("my-soc");
    return bound.get("my-soc");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          url: 'https://siem.example'                                     | .type must be set, to splunk, otlp, webhook, http, syslog or slack.
          type: otlp                                                      | .url must be an https://
          type: otlp, url: 'http://siem.example/hidden'                   | .url must be an https://
          type: otlp, url: 'https://me:hidden@siem.example'               | .url must be an https://
          type: syslog, url: 'tcp://siem.example:514'                     | .url must be tls://
          type: syslog, url: 'udp://localhost:514'                        | .url must be tls://
          type: syslog, url: 'tls://siem.example:99999'                   | .url must be tls://
          type: syslog, url: 'tcp://localhost', ssl-bundle: b             | .ssl-bundle is set
          type: syslog, url: 'tcp://localhost', headers: {a: hidden}      | .headers does not apply
          type: splunk, url: 'https://siem.example'                       | .secret must be
          type: splunk, secret: hidden, headers: {authorization: hidden}  | .headers.authorization is set by
          type: webhook, url: 'https://siem.example', secret: hidden      | .secret must be whsec_
          type: webhook, url: 'https://a.example', secret: whsec_hidden00 | .secret must be whsec_
          type: slack, url: 'https://chat.example/hidden'                 | .filter must be set
          type: slack, filter: {exclude-actor-ids: []}                    | .filter must be set
          type: slack, url: 'https://a.example', format: ocsf             | .format does not apply
          OTLP, secret: hidden                                            | .secret does not apply to otlp, which takes: format, headers.
          type: syslog, url: 'tcp://localhost', secret: hidden            | .secret does not apply to syslog, which takes: format, framing.
          type: http, secret: hidden                                      | .secret does not apply to http, which takes: format, headers, body.
          type: webhook, body: array                                      | .body does not apply to webhook
          OTLP, headers: {X-Key: 'hidden é'}                              | .headers.X-Key must have
          OTLP, headers: {content-type: hidden}                           | .headers.content-type is set by
          OTLP, headers: {X-Key hidden}                                   | .headers must have
          OTLP, start: 2026-03-01                                         | .start must be
          OTLP, end: 2026-03-01                                           | .end must be a time
          OTLP, start: 2026-03-01T00:00Z, end: 2026-03-01T00:00Z          | .end must be later than its start
          OTLP, framing: newline                                          | .framing does not apply to otlp
          OTLP, threshold: {count: 10}                                    | .threshold.within must be
          OTLP, threshold: {count: 10, within: 600}                       | .threshold.within must be
          OTLP, threshold: {count: 10, within: 1500ms}                    | .threshold.within must be
          OTLP, threshold: {count: 10, within: 32d}                       | .threshold.within must be
          OTLP, threshold: {count: 0, within: 1m}                         | .threshold.count must be
          OTLP, threshold: {per: actor}                                   | .threshold.count must be
          OTLP, batch-size: 0                                             | .batch-size must be
          OTLP, batch-size: 10001                                         | .batch-size must be
          OTLP, filter: {event-types: []}                                 | .filter.event-types is empty
          OTLP, filter: {actions: []}                                     | .filter.actions is empty
          OTLP, filter: {actions: 'read,,export'}                         | .filter.actions is empty
          OTLP, filter: {project-ids: [Claims Europe]}                    | .filter.project-ids must be ids
          OTLP, filter: {actor-ids: [a@hidden.example]}                   | .filter.actor-ids must be ids
          OTLP, filter: {actor-emails: a@b.example}, personal-data: false | .filter.actor-emails would match
          OTLP, filter: {search: a b c d e f g h i j k}                   | .filter.search is too long
          OTLP, filter: {any-of: []}                                      | .filter.any-of is empty
          OTLP, filter: {none-of: [{failed: true}, {search: ' '}]}        | .filter.none-of[1] has no condition
          OTLP, filter: {any-of: [{none-of: [{actor-ids: [Some One]}]}]}  | .filter.any-of[0].none-of[0].actor-ids must be ids
          OTLP, filter: {none-of: [{actor-emails: a}]}, personal-data: no | .filter.none-of[0].actor-emails would match
          OTLP, filter: {any-of: [any-of: [any-of: [any-of: [failed: on]]]]} | .filter is too large
          """)
  void aWrongDestinationNamesItsKeyAndQuotesNoValue(String keys, String problem) {
    assertThatThrownBy(() -> soc(keys.replace("OTLP", OTLP)))
        .rootCause()
        .hasMessageContaining("audit.destinations.my-soc" + problem)
        .hasMessageNotContaining("hidden");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "type: kafka | .type",
        "type: otlp, format: cef | .format",
        "type: http, body: csv | .body",
        "type: http, threshold: {per: address} | .threshold.per",
        "type: http, threshold: 10 | .threshold",
        "type: otlp, filter: {none-of: [failed]} | .filter.none-of",
        "type: otlp, filter: {actions: [burn]} | .filter.actions"
      })
  void anUnknownChoiceNamesItsKey(String keys, String key) {
    assertThatThrownBy(() -> soc(keys)).hasMessageContaining("audit.destinations.my-soc" + key);
  }

  @ParameterizedTest
  @ValueSource(strings = {"AUDIT_DESTINATIONS_MY_SOC_SECRET", "AUDIT_DESTINATIONS_MYSOC_SECRET"})
  void aVariableMayGiveTheSecretOfADestinationInAFile(String variable) throws IOException {
    Destination destination =
        soc("type: SPLUNK, url: ' https://siem.example '", variable, "'Splunk token'");
    assertThat(destination.receiver().secret()).isEqualTo("Splunk token");
    assertThat(destination.sinkSettings("soc", null, "").toString())
        .doesNotContain("token", "siem");
    assertThat(destination.toString()).doesNotContain("token", "siem");
  }

  @Test
  void aVariableMayGiveAHeader() throws IOException {
    assertThat(
            soc(OTLP, "AUDIT_DESTINATIONS_MYSOC_HEADERS_X_API_KEY", "\"key\"").receiver().headers())
        .isEqualTo(Map.of("x-api-key", "key"));
  }

  @ParameterizedTest
  @CsvSource({
    "tls://siem.example, https://siem.example:6514/",
    "TLS://siem.example:10514/, https://siem.example:10514/",
    "tcp://[::1], http://[::1]:514/"
  })
  void syslogHasItsUsualPorts(String url, String address) throws IOException {
    Destination syslog = soc("type: syslog, url: '" + url + "'");
    assertThat(syslog.kind().factory().parseUrl(syslog.receiver().url())).hasToString(address);
  }

  @ParameterizedTest
  @CsvSource({
    "Beginning, 0",
    "2026-03-01T00:00:00Z, 1772323200",
    "2026-03-01 01:00 +01:00, 1772323200"
  })
  void aStartMayBeWrittenInAnyUsualWay(String start, long second) throws IOException {
    assertThat(soc(OTLP + ", start: " + start).startSecond()).hasValue(second);
  }

  @Test
  void aFilterMayBeWrittenInAnyUsualWay() throws IOException {
    String filter =
        "{actions: 'sign-in, export', eventTypes: '\"a,b\"', actor-ids: 'CE3C61DCF210F425 ', failed: yes}";
    assertThat(soc(OTLP + ", filter: " + filter).eventFilter().input().toFields())
        .isEqualTo(
            Map.of(
                "actions", List.of("SIGN_IN", "EXPORT"),
                "eventTypes", List.of("a", "b"),
                "actorIds", List.of("ce3c61dcf210f425"),
                "failed", true));
  }

  @Test
  void aThresholdMayComeFromAFileOrFromVariables() throws IOException {
    String variable = "AUDIT_DESTINATIONS_MY_SOC_THRESHOLD_";
    assertThat(
            List.of(
                soc(OTLP + ", threshold: {count: 10, within: 10m, per: eventType}"),
                soc(
                    OTLP,
                    variable + "COUNT",
                    " 10",
                    variable + "WITHIN",
                    "'PT10M'",
                    variable + "PER",
                    "EVENT_TYPE")))
        .map(destination -> destination.threshold().toThreshold())
        .containsOnly(new Threshold(10, Duration.ofMinutes(10), ThresholdGrouping.EVENT_TYPE));
  }

  @Test
  void headingsWithNothingUnderThemAreNoSettings() throws IOException {
    assertThat(bind("{destinations: }").destinations()).isEmpty();
    assertThat(soc(OTLP + ", filter: , headers: ").eventFilter().input().toFields()).isEmpty();
    assertThat(soc(OTLP + ", threshold: ").threshold().toThreshold()).isNull();
  }

  static Stream<FilterField> conditionsButFindings() {
    return FilterField.ALL.stream().filter(field -> !field.name().equals("findings"));
  }

  @Test
  void aFilterOnFindingsIsRefusedSinceNoEventWouldBeSent() {
    assertThatThrownBy(() -> soc(OTLP + ", filter: {any-of: [{findings: changed}]}"))
        .rootCause()
        .hasMessageContaining("filter.any-of[0].findings cannot be used");
  }

  /** {@code FilterConditionsTest} shows that these fields are those of a query's filter. */
  @ParameterizedTest
  @MethodSource("conditionsButFindings")
  void aFilterHasEveryConditionOfAQuerysButTheTimeAndFindings(FilterField field)
      throws IOException {
    String value = field.choices().isEmpty() ? "x" : field.choices().get(0);
    String setting = DataObjectPropertyName.toDashedForm(field.name());
    String variable =
        "AUDIT_DESTINATIONS_MY_SOC_FILTER_" + setting.toUpperCase(Locale.ROOT).replace('-', '_');

    assertThat(
            List.of(
                soc(OTLP + ", filter: {%s: %s}".formatted(setting, value)),
                soc(OTLP, variable, value)))
        .map(destination -> destination.eventFilter().toFilter().conditions())
        .containsOnly(
            List.of(
                new EventFilter.Condition(field.attribute(), Set.of(value), !field.excludes())));
  }

  @Test
  void nestedFiltersMayComeFromAFileOrFromVariables() throws IOException {
    EventFilter all = EventFilter.within(TimeRange.ALL);
    String variable = "AUDIT_DESTINATIONS_MYSOC_FILTER_ANYOF_";

    List<Destination> both =
        List.of(
            soc(OTLP + ", filter: {any-of: [{actor-ids: ' u1'}, {none-of: [{actions: read}]}]}"),
            soc(OTLP, variable + "0_ACTORIDS", " u1", variable + "1_NONEOF_0_ACTIONS", "read"));

    assertThat(both)
        .map(destination -> destination.eventFilter().toFilter())
        .containsOnly(
            all.withAnyOf(
                List.of(
                    all.where(EventAttribute.ACTOR, List.of("u1")),
                    all.withNoneOf(List.of(all.where(EventAttribute.ACTION, List.of("READ")))))));
  }

  @Test
  void aListIsRefusedSinceItsEntriesHaveNoNames() {
    assertThatThrownBy(() -> bind("{destinations: [{" + OTLP + "}]}"))
        .rootCause()
        .hasMessageContaining("must not be a list");
  }

  @Test
  void thePublicUrlMustBeAnAddress() {
    assertThatThrownBy(() -> bind("{public-url: audit.example}"))
        .rootCause()
        .hasMessageContaining("audit.public-url must be");
  }
}
