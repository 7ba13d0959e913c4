package dev.auditgateway.cli;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What the command line asks for. Spring reads the flags that start with a dash. */
enum Command {
  SERVE,
  CHECK,
  HELP,
  VERSION,
  UNKNOWN;

  private static final Map<String, Command> WORDS =
      Map.of("serve", SERVE, "check", CHECK, "help", HELP, "version", VERSION);

  static Command of(String... arguments) {
    List<String> all = List.of(arguments);
    if (all.contains("--help") || all.contains("-h")) {
      return HELP;
    }
    if (all.contains("--version") || all.contains("-V")) {
      return VERSION;
    }
    List<String> words =
        all.stream().filter(word -> !word.isBlank() && !word.startsWith("-")).toList();
    if (words.isEmpty()) {
      return SERVE;
    }
    return words.size() == 1
        ? WORDS.getOrDefault(words.get(0).toLowerCase(Locale.ROOT), UNKNOWN)
        : UNKNOWN;
  }
}
