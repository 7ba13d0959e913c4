package dev.auditgateway.cli;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What the command line asks for. Spring reads the flags that start with a dash. */
enum Command {
  SERVE,
  CHECK,
  BACKUP,
  VERIFY,
  SCHEMA,
  HELP,
  VERSION,
  UNKNOWN;

  private static final Map<String, Command> WORDS =
      Map.of(
          "serve", SERVE, "check", CHECK, "backup", BACKUP, "verify", VERIFY, "schema", SCHEMA,
          "help", HELP, "version", VERSION);

  static Command of(String... arguments) {
    List<String> all = List.of(arguments);
    if (all.contains("--help") || all.contains("-h")) {
      return HELP;
    }
    if (all.contains("--version") || all.contains("-V")) {
      return VERSION;
    }
    List<String> words = wordsIn(arguments);
    if (words.isEmpty()) {
      return SERVE;
    }
    Command command = WORDS.getOrDefault(words.get(0).toLowerCase(Locale.ROOT), UNKNOWN);
    return words.size() == (command == BACKUP || command == VERIFY ? 2 : 1) ? command : UNKNOWN;
  }

  /** The command, and then its operands. */
  static List<String> wordsIn(String... arguments) {
    return Stream.of(arguments).filter(word -> !word.isBlank() && !word.startsWith("-")).toList();
  }
}
