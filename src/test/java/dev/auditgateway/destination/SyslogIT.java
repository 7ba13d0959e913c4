package dev.auditgateway.destination;

import static dev.auditgateway.destination.Destinations.and;
import static dev.auditgateway.destination.Destinations.start;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.auditgateway.support.Authority;
import dev.auditgateway.support.DebianPrograms;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.IndexedGateway;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.PlainThreshold.Raised;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.TunnelProxy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import tools.jackson.databind.JsonNode;

@EnabledIf(DebianPrograms.ARE_REQUIRED)
@ExtendWith(OutputCaptureExtension.class)
@SuppressWarnings("try") // A gateway needs only to be running.
class SyslogIT {

  private final HostileLog log = new HostileLog();
  private static final Authority AUTHORITY = new Authority("siem.example");

  @TempDir private Path folder;
  @TempDir private Path files;

  private static String[] syslog(String name, String url, String... others) {
    return Destinations.settings(
        name, Destinations.join(and("type=syslog", "url=" + url, "start=beginning"), others));
  }

  @Test
  void rsyslogReadsEachEventAsOneMessageOverTcpAndTlsAndThroughAProxy() throws IOException {
    try (SyslogServer plain = SyslogServer.rsyslog(files.resolve("plain"), null, "8k");
        SyslogServer tls = SyslogServer.rsyslog(files.resolve("tls"), AUTHORITY, "8k");
        SyslogServer proxied = SyslogServer.rsyslog(files.resolve("proxied"), AUTHORITY, "8k");
        TunnelProxy proxy = new TunnelProxy("svc:pass")) {
      String[] settings =
          Destinations.join(
              AUTHORITY.bundleIn(files),
              and("HTTPS_PROXY=http://svc:pass@" + proxy.address(), "NO_PROXY=localhost"),
              syslog("plain", "tcp://127.0.0.1:" + plain.port()),
              syslog("tls", "tls://localhost:" + tls.port(), "ssl-bundle=company", "format=ocsf"),
              syslog("proxied", "tls://siem.example:" + proxied.port(), "ssl-bundle=company"));
      List<SyslogServer> all = List.of(plain, tls, proxied);
      try (Gateway gateway = start(log.tenant, folder, settings)) {
        awaitIds(all);
      }
      // A stop confirms what was sent, so nothing is repeated after it.
      log.events.add(log.tenant.append(Event.at(8, Logs.now())));
      try (Gateway gateway = start(log.tenant, folder, settings)) {
        awaitIds(all);
      }
      assertThat(proxy.tunnels()).containsOnly("siem.example:" + proxied.port());

      List<JsonNode> messages = plain.messages();
      assertThat(messages)
          .extracting(message -> message.path("app").asString())
          .containsOnly("audit-graphql-gateway");
      assertThat(messages.subList(0, 3))
          .extracting(
              message -> message.path("priority").asString(),
              message -> message.path("time").asString(),
              message -> message.path("msgid").asString())
          .containsExactly(
              tuple("audit.info", log.events.get(0).timestamp(), "export_dataset"),
              tuple(
                  "audit.warning", log.events.get(1).timestamp(), "authentication_failed_password"),
              tuple("audit.info", log.events.get(2).timestamp(), "-"));
      assertThat(
              Receiver.parse(messages.get(0).path("msg").asString())
                  .at("/actor/displayName")
                  .asString())
          .isEqualTo(HostileLog.NAME);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"octet-counting", "newline"})
  void bothDaemonsReadEitherFramingAndConfirmIt(String framing) throws IOException {
    // This event has nearly the longest message that is sent whole.
    log.tenant.edit(events -> events.set(4, events.get(4).with("note", "x".repeat(129_000))));
    PlainThreshold three = new PlainThreshold(3, 60, "");
    String framed = "framing=" + framing;
    try (SyslogServer rsyslog = SyslogServer.rsyslog(files.resolve("r"), null, "128k");
        SyslogServer plain = SyslogServer.syslogNg(files.resolve("plain"), null, framing);
        SyslogServer alerted = SyslogServer.syslogNg(files.resolve("alerted"), null, framing);
        SyslogServer tls = SyslogServer.syslogNg(files.resolve("tls"), AUTHORITY, framing)) {
      String[] settings =
          Destinations.join(
              AUTHORITY.bundleIn(files),
              syslog("alerted", "tcp://127.0.0.1:" + alerted.port(), three.settings(framed)),
              syslog("rsyslog", "tcp://127.0.0.1:" + rsyslog.port(), framed),
              syslog("plain", "tcp://127.0.0.1:" + plain.port(), framed),
              syslog("tls", "tls://localhost:" + tls.port(), framed, "ssl-bundle=company"));
      List<SyslogServer> all = List.of(rsyslog, plain, tls);
      try (Gateway gateway = start(log.tenant, folder, settings)) {
        awaitIds(all);
        IndexedGateway.soon().until(() -> !alerted.events().isEmpty());
      }
      assertThat(Raised.in(alerted.events())).isEqualTo(three.alertsOf(log.events));
      for (SyslogServer server : all) {
        JsonNode first = server.messages().get(0);
        assertThat(first.path("msgid").asString()).isEqualTo("export_dataset");
        assertThat(Receiver.parse(first.path("msg").asString()).at("/actor/displayName").asString())
            .isEqualTo(HostileLog.NAME);
      }
      for (String name : List.of("rsyslog", "plain", "tls")) {
        assertThat(folder.resolve("destination-" + name + ".position"))
            .as("the position, which only a confirmation moves")
            .content()
            .contains(log.events.get(7).id());
      }
    }
  }

  private void awaitIds(List<SyslogServer> receivers) throws IOException {
    for (SyslogServer receiver : receivers) {
      IndexedGateway.soon()
          .until(() -> receiver.ids().contains(log.events.get(log.events.size() - 1).id()));
      assertThat(receiver.ids()).isEqualTo(Event.ids(log.events));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"octet-counting", "newline"})
  void theRestOfAMessageThatIsTooLongCannotPassForAnother(String framing, CapturedOutput output)
      throws IOException {
    // The header's length is odd, so one of its copies begins wherever the message is split.
    String forged = "<34>1 2026-01-01T00:00:00Z host forged - - - x ".repeat(6_000);
    log.tenant.edit(events -> events.set(4, events.get(4).with("note", forged)));
    try (SyslogServer rsyslog = SyslogServer.rsyslog(files, null, "2k");
        Gateway gateway =
            start(
                log.tenant,
                folder,
                syslog("soc", "tcp://localhost:" + rsyslog.port(), "framing=" + framing))) {
      IndexedGateway.soon()
          .until(() -> rsyslog.messages().toString().contains(log.events.get(7).id()));
      List<JsonNode> whole =
          rsyslog.messages().stream()
              .filter(message -> message.path("priority").asString().startsWith("audit."))
              .toList();
      assertThat(whole).hasSize(8);
      assertThat(rsyslog.messages())
          .extracting(message -> message.path("app").asString())
          .doesNotContain("forged", "host");
    }
    assertThat(output).contains("the event \"" + log.events.get(4).id() + "\" is cut");
  }

  @Test
  void whatAFrozenKilledOrMisframedReceiverNeverReadIsSentAgain(CapturedOutput output)
      throws Exception {
    try (SyslogServer frozen = SyslogServer.rsyslog(files.resolve("frozen"), null, "8k");
        SyslogServer killed = SyslogServer.rsyslog(files.resolve("killed"), AUTHORITY, "8k");
        SyslogServer counting =
            SyslogServer.syslogNg(files.resolve("ng"), null, "octet-counting")) {
      frozen.freeze();
      try (Gateway gateway =
          start(
              log.tenant,
              folder,
              AUTHORITY.bundleIn(files),
              and("audit.limits.timeout=2s"),
              syslog("a-misframed", "tcp://localhost:" + counting.port(), "framing=newline"),
              syslog("frozen", "tcp://localhost:" + frozen.port()),
              syslog("killed", "tls://localhost:" + killed.port(), "ssl-bundle=company"))) {
        awaitIds(List.of(killed));
        killed.kill();
        killed.start();
        IndexedGateway.soon().until(() -> output.getAll().contains("cannot be sent to frozen"));
        assertThat(Destinations.count(gateway, "frozen", "delivered")).isZero();
        assertThat(Destinations.lag(gateway, "frozen")).isGreaterThan(Logs.HOUR - 1);
        frozen.kill();
        frozen.start();
        IndexedGateway.soon().until(() -> frozen.ids().containsAll(Event.ids(log.events)));
        Destinations.awaitDelivered(gateway, "killed", 8);
        assertThat(killed.ids()).hasSize(16).endsWith(Event.ids(log.events).toArray(String[]::new));
        assertThat(Destinations.count(gateway, "a-misframed", "delivered")).isZero();
        assertThat(Destinations.status(gateway).path("problem").asString())
            .contains("keeps hanging up, check audit.destinations.a-misframed.framing");
      }
    }
  }
}
