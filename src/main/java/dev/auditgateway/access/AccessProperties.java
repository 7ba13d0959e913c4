package dev.auditgateway.access;

import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.PastedText;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Who may use the service credential.
 *
 * @param tokens bearer tokens whose holders see the whole log
 * @param requiredScope the scope with which a JWT's holder sees the whole log
 * @param projectsClaim a JWT claim that lists project ids, and is a grant of its own; may be empty
 * @param grants by name
 */
@ConfigurationProperties("audit.access")
record AccessProperties(
    @DefaultValue List<String> tokens,
    @DefaultValue("audit:read") String requiredScope,
    @DefaultValue("") String projectsClaim,
    @DefaultValue Map<String, Grant> grants) {

  AccessProperties {
    tokens = unquoted(tokens);
    requiredScope = PastedText.clean(requiredScope);
    projectsClaim = PastedText.clean(projectsClaim);
    SettingsCheck check = new SettingsCheck();
    checkTokens(tokens, "audit.access.tokens", check);
    check.require(!requiredScope.isBlank(), "audit.access.required-scope must not be empty.");
    grants = withoutRespellings(grants, check);
    grants.forEach((name, grant) -> grant.check(name, check));
    check.throwIfInvalid();
  }

  boolean hasGrants() {
    return !grants.isEmpty() || !projectsClaim.isEmpty();
  }

  /** Quotes may surround the whole list, or each value. */
  static List<String> unquoted(List<String> values) {
    List<String> each = values.stream().map(PastedText::clean).toList();
    return each.isEmpty()
        ? each
        : Stream.of(PastedText.clean(String.join("\0", each)).split("\0", -1))
            .map(BearerTokens::withoutScheme)
            .toList();
  }

  static void checkTokens(List<String> tokens, String setting, SettingsCheck check) {
    tokens.forEach(token -> check.resolved(setting, token));
    check.require(
        tokens.stream().allMatch(BearerTokens::isWellFormed),
        "Each of " + setting + " must be printable ASCII with no spaces, and not empty.");
  }

  /** Spring binds a grant twice if a file calls it {@code a-b}, and a variable {@code AB}. */
  private static Map<String, Grant> withoutRespellings(
      Map<String, Grant> grants, SettingsCheck check) {
    Map<String, Grant> distinct = new TreeMap<>();
    Map<String, String> namesByLetters = new HashMap<>();
    new TreeMap<>(grants)
        .forEach(
            (name, grant) -> {
              String first =
                  namesByLetters.computeIfAbsent(
                      name.toLowerCase(Locale.ROOT).replaceAll("[-_]", ""), letters -> name);
              check.require(
                  distinct.computeIfAbsent(first, unseen -> grant).equals(grant),
                  "The grants %s and %s differ only in spelling. Write the name in one way."
                      .formatted(first, name));
            });
    return distinct;
  }

  @Override
  public String toString() {
    return "AccessProperties[" + requiredScope + "]";
  }
}
