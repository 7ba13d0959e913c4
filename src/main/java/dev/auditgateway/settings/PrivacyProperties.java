package dev.auditgateway.settings;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The users whose descriptions are dropped wherever rows are read: from the platform's responses,
 * and from the index.
 *
 * @param erasedUsers their ids
 */
@ConfigurationProperties("audit.privacy")
public record PrivacyProperties(@DefaultValue Set<String> erasedUsers) {

  private static final String USUAL_ID = "\\p{XDigit}{16}";

  /** A space separates only ids of the usual form, so that a person's name is refused. */
  private static final Pattern SEPARATOR = Pattern.compile("[,;\\r\\n]|(?<=" + USUAL_ID + ")\\s");

  private static final Pattern QUOTES_AND_SPACES =
      Pattern.compile("^[\\s\\h\"'\\[]+|[\\s\\h\"'\\]]+$");

  public PrivacyProperties {
    erasedUsers =
        erasedUsers.stream()
            .flatMap(SEPARATOR::splitAsStream)
            .map(id -> QUOTES_AND_SPACES.matcher(id).replaceAll(""))
            .filter(id -> !id.isEmpty())
            .map(id -> id.matches(USUAL_ID) ? id.toLowerCase(Locale.ROOT) : id)
            .collect(Collectors.toUnmodifiableSet());
    // The entry is not repeated, since it may be the very name that is to be erased.
    new SettingsCheck()
        .require(
            erasedUsers.stream().allMatch(id -> id.matches("[\\w-]+") && !id.equals("Infinity")),
            "Each of audit.privacy.erased-users must be a user's id, and not a name or an email. In YAML, put each id in quotes, or it may be read as a number.")
        .throwIfInvalid();
  }

  public boolean erases(Entity entity) {
    return entity.kind() == EntityKind.USER && erasedUsers.contains(entity.id());
  }
}
