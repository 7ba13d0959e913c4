package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import dev.auditgateway.GatewayApplication;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** The gateway in a JVM of its own, for what only a process shows: its heap, exit and output. */
public record GatewayProcess(Process process, Path outputFile) {

  /** To the process, the disk is full whenever a file reaches about 128 KiB. */
  public static final List<String> ON_SMALL_DISK =
      List.of("sh", "-c", "ulimit -f 256; exec \"$@\"", "sh");

  private static final Pattern READY =
      Pattern.compile("GraphiQL is at http://[^:]+:(\\d+)/graphiql");

  public static GatewayProcess launch(String... settings) throws IOException {
    return launch(List.of(), Gateway.arguments(settings));
  }

  /** Runs a command with just these arguments, perhaps {@link #ON_SMALL_DISK}. */
  public static GatewayProcess run(List<String> wrapper, String... arguments) throws IOException {
    return launch(wrapper, List.of(arguments));
  }

  public static GatewayProcess launchOnSmallDisk(String... settings) throws IOException {
    return launch(ON_SMALL_DISK, Gateway.arguments(settings));
  }

  private static GatewayProcess launch(List<String> wrapper, List<String> arguments)
      throws IOException {
    List<String> command = new ArrayList<>(wrapper);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of(
            "-Xmx256m",
            "-XX:+ExitOnOutOfMemoryError",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC"));
    command.addAll(application());
    command.addAll(arguments);
    command.add("--logging.level.root=info");
    Path output = Files.createTempFile("gateway", ".log");
    output.toFile().deleteOnExit();
    return new GatewayProcess(
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start(),
        output);
  }

  /** What {@code mvn verify} has just packaged starts sooner. Otherwise it might be out of date. */
  private static List<String> application() {
    String unpacked = System.getProperty("gateway.unpacked");
    return unpacked == null
        ? List.of("-cp", System.getProperty("java.class.path"), GatewayApplication.class.getName())
        : List.of(
            "-XX:SharedArchiveFile=" + Path.of(unpacked, "classes.jsa"),
            "-jar",
            Path.of(unpacked, "audit-graphql-gateway.jar").toString());
  }

  public Gateway whenReady() {
    await().atMost(Duration.ofSeconds(60)).until(() -> READY.matcher(output()).find());
    String port = READY.matcher(output()).results().findFirst().orElseThrow().group(1);
    return new Gateway(Integer.parseInt(port), process::destroyForcibly);
  }

  public String output() {
    try {
      return new String(Files.readAllBytes(outputFile), UTF_8);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
