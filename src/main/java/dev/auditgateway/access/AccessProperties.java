package dev.auditgateway.access;

import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.PastedText;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Who may use the service credential.
 *
 * @param tokens bearer tokens that callers may present
 * @param requiredScope the scope that a caller's JWT must have
 */
@ConfigurationProperties("audit.access")
record AccessProperties(
    @DefaultValue List<String> tokens, @DefaultValue("audit:read") String requiredScope) {

  AccessProperties {
    tokens = tokens.isEmpty() ? tokens : unquoted(tokens);
    requiredScope = PastedText.clean(requiredScope);
    new SettingsCheck()
        .require(
            tokens.stream().allMatch(BearerTokens::isWellFormed),
            "Each of audit.access.tokens must be printable ASCII with no spaces, and not empty.")
        .require(!requiredScope.isBlank(), "audit.access.required-scope must not be empty.")
        .throwIfInvalid();
  }

  /** Quotes may surround the whole list, or each token. */
  private static List<String> unquoted(List<String> tokens) {
    List<String> each = tokens.stream().map(PastedText::clean).toList();
    return Stream.of(PastedText.clean(String.join("\0", each)).split("\0", -1))
        .map(BearerTokens::withoutScheme)
        .toList();
  }

  @Override
  public String toString() {
    return "AccessProperties[" + requiredScope + "]";
  }
}
