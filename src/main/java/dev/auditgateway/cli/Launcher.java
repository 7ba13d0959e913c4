package dev.auditgateway.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.PrintStream;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Properties;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/** Carries out a {@link Command}. */
public final class Launcher {

  static final int USAGE_ERROR = 2;

  /** Keeps log lines out of a command's output, except for warnings about the settings. */
  static final Map<String, Object> QUIET =
      Map.of("logging.level.root", "error", "logging.level.audit.settings", "warn");

  private Launcher() {}

  /** Returns the exit status, or nothing if a server is now running. */
  public static OptionalInt run(Class<?> application, String... arguments) throws IOException {
    return switch (Command.of(arguments)) {
      case SERVE -> {
        SpringApplication.run(application, arguments);
        yield OptionalInt.empty();
      }
      case CHECK -> OptionalInt.of(check(application, arguments));
      case BACKUP ->
          OptionalInt.of(
              new BackupCommand(System.out, System.err)
                  .run(Command.wordsIn(arguments).get(1), arguments));
      case VERIFY ->
          OptionalInt.of(
              new VerifyCommand(System.out, System.err)
                  .run(Command.wordsIn(arguments).get(1), arguments));
      case SCHEMA -> OptionalInt.of(SchemaCommand.run(arguments));
      case HELP ->
          print(System.out, new ClassPathResource("help.txt").getContentAsString(UTF_8), 0);
      case VERSION -> print(System.out, version(application), 0);
      // The word is not echoed, since it may be a token that lost its "=".
      case UNKNOWN ->
          print(
              System.err,
              "An argument is neither a command nor a setting. The commands are serve, check, schema, backup FOLDER and verify FILE-OR-FOLDER, and a setting is written --name=value. See --help.",
              USAGE_ERROR);
    };
  }

  /** With no web server, {@code TenantCheck} runs, and only the beans that it needs are made. */
  private static int check(Class<?> application, String... arguments) {
    return SpringApplication.exit(
        new SpringApplicationBuilder(application)
            .web(WebApplicationType.NONE)
            .lazyInitialization(true)
            .properties(QUIET)
            .run(arguments));
  }

  /** Only a packaged build knows its version, and only one from a Git clone its commit. */
  private static String version(Class<?> application) throws IOException {
    Properties git = PropertiesLoaderUtils.loadAllProperties("git.properties");
    return "audit-graphql-gateway %s (commit %s%s)"
        .formatted(
            requireNonNullElse(
                application.getPackage().getImplementationVersion(), "(not from a jar)"),
            git.getProperty("git.commit.id", "unknown"),
            Boolean.parseBoolean(git.getProperty("git.dirty")) ? ", with changes" : "");
  }

  private static OptionalInt print(PrintStream stream, String text, int status) {
    stream.println(text.strip());
    return OptionalInt.of(status);
  }
}
