package dev.auditgateway.query;

import dev.auditgateway.model.EventType;
import dev.auditgateway.model.EventType.Action;
import dev.auditgateway.model.EventType.Category;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Guesses what an undocumented event type means from the whole words of its name. The first verb
 * gives the action, and the first noun the category: {@code get_deleted_users} is a READ of USERS.
 * A name that speaks of signing in, and has no other verb, is a SIGN_IN.
 */
final class EventTypeGuesser {
  private static final Pattern WORD_BREAK =
      Pattern.compile("[^\\p{L}\\p{N}]+|(?<=\\p{Ll})(?=\\p{Lu})");

  private static final Map<String, Action> VERBS =
      byWord(
          Map.of(
              Action.CREATE, "create created add added invite invited upload uploaded",
              Action.READ, "get list listed read view viewed fetch fetched query search",
              Action.EXPORT, "export exported download downloaded",
              Action.UPDATE,
                  "update updated change changed edit edited set reset rename renamed"
                      + " publish published unpublish unpublished",
              Action.DELETE, "delete deleted remove removed revoke revoked"));

  private static final Map<String, Category> NOUNS =
      byWord(
          Map.of(
              Category.AUTHENTICATION,
                  "login logout authentication auth password token tokens totp mfa sso session",
              Category.USERS, "user users permission permissions role roles",
              Category.PROJECTS, "project projects",
              Category.DATASETS, "dataset datasets",
              Category.MODELS, "model models"));

  private static final Set<String> SIGNING_IN =
      Set.of("login", "logon", "signin", "authenticate", "authentication");
  private static final Set<String> REFUSALS =
      Set.of("failed", "failure", "denied", "refused", "rejected", "unauthorized", "forbidden");

  private EventTypeGuesser() {}

  static EventType guess(String name) {
    List<String> words =
        WORD_BREAK
            .splitAsStream(name)
            .filter(word -> !word.isEmpty())
            .map(word -> word.toLowerCase(Locale.ROOT))
            .toList();
    boolean speaksOfSigningIn =
        !Collections.disjoint(SIGNING_IN, words)
            || Collections.indexOfSubList(words, List.of("sign", "in")) >= 0;
    Action action = firstOf(VERBS, words).orElse(speaksOfSigningIn ? Action.SIGN_IN : Action.OTHER);
    Category category =
        action == Action.SIGN_IN
            ? Category.AUTHENTICATION
            : firstOf(NOUNS, words).orElse(Category.OTHER);
    return new EventType(
        name,
        labelOf(name),
        category,
        action,
        /* failed= */ !Collections.disjoint(REFUSALS, words),
        /* documented= */ false);
  }

  /**
   * Writes the name as a sentence. Nothing else is changed, so a search for the label finds the
   * name.
   */
  private static String labelOf(String name) {
    String spaced = name.replace('_', ' ').strip();
    return spaced.isEmpty() ? name : Character.toUpperCase(spaced.charAt(0)) + spaced.substring(1);
  }

  private static <T> Optional<T> firstOf(Map<String, T> meanings, List<String> words) {
    return words.stream().filter(meanings::containsKey).findFirst().map(meanings::get);
  }

  private static <T> Map<String, T> byWord(Map<T, String> wordsByMeaning) {
    Map<String, T> meanings = new HashMap<>();
    wordsByMeaning.forEach(
        (meaning, words) ->
            WORD_BREAK.splitAsStream(words).forEach(word -> meanings.put(word, meaning)));
    return meanings;
  }
}
