package dev.auditgateway.settings;

import dev.auditgateway.text.SafeText;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The entries of a group of settings whose names the operator chooses, such as grants. */
public final class NamedSettings {

  private NamedSettings() {}

  /**
   * Returns what all spellings of the name have in common, since Spring ignores case, dashes and
   * underscores.
   */
  public static String lettersOf(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[-_]", "");
  }

  /**
   * Checks the entries' names, and removes duplicates. Spring binds an entry twice if a file calls
   * it {@code a-b}, and a variable {@code AB}.
   *
   * @param kind what an entry is, such as "grant"
   */
  public static <T> Map<String, T> distinct(
      Map<String, T> bound, String kind, SettingsCheck check) {
    Map<String, T> distinct = new TreeMap<>();
    Map<String, String> namesByLetters = new HashMap<>();
    new TreeMap<>(bound)
        .forEach(
            (name, entry) -> {
              String first = namesByLetters.computeIfAbsent(lettersOf(name), letters -> name);
              check
                  .require(
                      name.matches("[\\w-]+") && !lettersOf(name).isEmpty(),
                      "The %s's name %s may have only ASCII letters, digits, - and _."
                          .formatted(kind, SafeText.quote(name)))
                  .require(
                      distinct.computeIfAbsent(first, unseen -> entry).equals(entry),
                      "The %ss %s and %s differ only in spelling. Write the name in one way."
                          .formatted(kind, first, name));
            });
    return distinct;
  }
}
