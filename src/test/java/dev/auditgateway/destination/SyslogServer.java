package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Authority;
import dev.auditgateway.support.DebianPrograms;
import dev.auditgateway.support.platform.FakeUpstream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.awaitility.core.ConditionTimeoutException;
import tools.jackson.databind.JsonNode;

/** A real syslog daemon on loopback, which writes the fields of each message as a line of JSON. */
final class SyslogServer implements AutoCloseable {

  private static final String PLAIN = "module(load=\"imtcp\")\n";
  private static final String TLS =
      """
      global(defaultNetstreamDriverCAFile="FOLDER/ca.pem"
        defaultNetstreamDriverCertFile="FOLDER/cert.pem" defaultNetstreamDriverKeyFile="FOLDER/key.pem")
      module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="anon")
      """;
  private static final String RULES =
      """
      template(name="fields" type="list" option.jsonf="on") {
        property(outname="priority" name="pri-text" format="jsonf")
        property(outname="time" name="timereported" dateFormat="rfc3339" format="jsonf")
        property(outname="app" name="app-name" format="jsonf")
        property(outname="msgid" name="msgid" format="jsonf")
        property(outname="msg" name="msg" format="jsonf")
      }
      ruleset(name="remote") { action(type="omfile" file="FOLDER/messages" template="fields") }
      input(type="imtcp" address="127.0.0.1" port="PORT" ruleset="remote")
      """;

  private static final String SYSLOG_NG =
      """
      @version: 3.38
      options { log-msg-size(132096); keep-hostname(yes); use-dns(no); stats-freq(0); };
      log {
        source { DRIVER ip("127.0.0.1") port(PORT) TRANSPORT); };
        destination {
          file("FOLDER/messages" template("$(format-json priority=${FACILITY}.${LEVEL} \
      time=${ISODATE} app=${PROGRAM} msgid=${MSGID} msg=${MESSAGE})\\n"));
        };
      };
      """;
  private static final String SYSLOG_NG_TLS =
      """
      transport("tls") \
      tls(key-file("FOLDER/key.pem") cert-file("FOLDER/cert.pem") peer-verify(optional-untrusted))""";

  private final Path folder;
  private final int port = FakeUpstream.closedPort();
  private final ProcessBuilder program;
  private Process process;

  /** It takes either framing. With no authority, it takes plain TCP. */
  static SyslogServer rsyslog(Path folder, Authority authority, String maxMessageSize)
      throws IOException {
    String limit = "global(maxMessageSize=\"" + maxMessageSize + "\")\n";
    return new SyslogServer(
        folder,
        authority,
        limit + (authority == null ? PLAIN : TLS) + RULES,
        new ProcessBuilder("/usr/sbin/rsyslogd", "-n", "-iNONE", "-f", folder + "/server.conf"));
  }

  /** It has the source that the manual gives for the framing. */
  static SyslogServer syslogNg(Path folder, Authority authority, String framing)
      throws IOException {
    Path libraries = DebianPrograms.UNPACKED.resolve("usr/lib/syslog-ng");
    ProcessBuilder program =
        new ProcessBuilder(
            DebianPrograms.UNPACKED + "/usr/sbin/syslog-ng",
            "--foreground",
            "--stderr",
            "--no-caps",
            "--module-path=" + libraries + "/3.38",
            "--cfgfile=" + folder + "/server.conf",
            "--persist-file=" + folder + "/persist",
            "--pidfile=" + folder + "/pid",
            "--control=" + folder + "/control");
    program.environment().put("LD_LIBRARY_PATH", libraries.toString());
    String configuration =
        SYSLOG_NG
            .replace(
                "DRIVER", framing.equals("newline") ? "network(flags(syslog-protocol)" : "syslog(")
            .replace("TRANSPORT", authority == null ? "transport(\"tcp\")" : SYSLOG_NG_TLS);
    return new SyslogServer(folder, authority, configuration, program);
  }

  private SyslogServer(
      Path folder, Authority authority, String configuration, ProcessBuilder program)
      throws IOException {
    this.program = program;
    this.folder = Files.createDirectories(folder);
    if (authority != null) {
      Files.writeString(folder.resolve("ca.pem"), authority.own.certificatePem());
      Files.writeString(folder.resolve("cert.pem"), authority.server.certificatePem());
      Files.writeString(folder.resolve("key.pem"), authority.server.privateKeyPkcs8Pem());
    }
    Files.writeString(
        folder.resolve("server.conf"),
        configuration.replace("PORT", Integer.toString(port)).replace("FOLDER", folder.toString()));
    Files.createFile(folder.resolve("messages"));
    start();
  }

  void start() throws IOException {
    process =
        program.redirectErrorStream(true).redirectOutput(folder.resolve("output").toFile()).start();
    try {
      await()
          .ignoreException(ConnectException.class)
          .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
    } catch (ConditionTimeoutException notListening) {
      kill();
      throw new AssertionError(Files.readString(folder.resolve("output")), notListening);
    }
  }

  /** The system goes on taking connections and bytes for it, but it reads none. */
  void freeze() throws IOException, InterruptedException {
    assertThat(new ProcessBuilder("sh", "-c", "kill -STOP " + process.pid()).start().waitFor())
        .isZero();
  }

  int port() {
    return port;
  }

  List<JsonNode> messages() throws IOException {
    String text = Files.readString(folder.resolve("messages"));
    return text.substring(0, text.lastIndexOf('\n') + 1).lines().map(Receiver::parse).toList();
  }

  List<JsonNode> events() throws IOException {
    return messages().stream()
        .map(message -> Receiver.parse(message.path("msg").asString()))
        .toList();
  }

  List<String> ids() throws IOException {
    return events().stream().map(Receiver::idOf).toList();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
