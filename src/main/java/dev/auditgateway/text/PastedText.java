package dev.auditgateway.text;

import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Cleans up a setting's value as it was pasted. */
public final class PastedText {

  private static final Pattern QUOTED = Pattern.compile("([\"'])(.*)\\1", Pattern.DOTALL);

  private PastedText() {}

  /** Removes surrounding white space, and the quotes that some env files leave in. */
  public static String clean(String value) {
    Matcher quoted = QUOTED.matcher(value.strip());
    return (quoted.matches() ? quoted.group(2) : value).strip();
  }

  /**
   * Also expands {@code ~/}, which neither a shell nor a settings file does in a setting's value.
   */
  public static Path toPath(String value) {
    String path = clean(value);
    String expanded =
        path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
    return Path.of(expanded).toAbsolutePath();
  }
}
