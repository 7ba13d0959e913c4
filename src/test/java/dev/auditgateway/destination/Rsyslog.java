package dev.auditgateway.destination;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.support.Authority;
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

/** A real rsyslogd on loopback, which writes the fields of each message as a line of JSON. */
final class Rsyslog implements AutoCloseable {

  private static final Path PROGRAM = Path.of("/usr/sbin/rsyslogd");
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

  private final Path folder;
  private final int port = FakeUpstream.closedPort();
  private Process process;

  /** CI must not pass without it. */
  static boolean isRequired() {
    return Files.isExecutable(PROGRAM) || System.getenv("CI") != null;
  }

  /** With no authority, it takes plain TCP. */
  Rsyslog(Path folder, Authority authority, String maxMessageSize) throws IOException {
    this.folder = Files.createDirectories(folder);
    if (authority != null) {
      Files.writeString(folder.resolve("ca.pem"), authority.own.certificatePem());
      Files.writeString(folder.resolve("cert.pem"), authority.server.certificatePem());
      Files.writeString(folder.resolve("key.pem"), authority.server.privateKeyPkcs8Pem());
    }
    String configuration =
        "global(maxMessageSize=\""
            + maxMessageSize
            + "\")\n"
            + (authority == null ? PLAIN : TLS)
            + RULES;
    Files.writeString(
        folder.resolve("rsyslog.conf"),
        configuration.replace("PORT", Integer.toString(port)).replace("FOLDER", folder.toString()));
    Files.createFile(folder.resolve("messages"));
    start();
  }

  void start() throws IOException {
    process =
        new ProcessBuilder(
                PROGRAM.toString(), "-n", "-iNONE", "-f", folder.resolve("rsyslog.conf").toString())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("output").toFile())
            .start();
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

  List<String> ids() throws IOException {
    return messages().stream()
        .map(message -> Receiver.idOf(Receiver.parse(message.path("msg").asString())))
        .toList();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
