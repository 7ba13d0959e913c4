package dev.auditgateway.settings;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.PastedText;
import java.util.Set;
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

  public PrivacyProperties {
    erasedUsers = PastedText.toIds(erasedUsers);
    // The message does not quote the entry, since it may be the very name that is to be erased.
    new SettingsCheck()
        .require(
            erasedUsers.stream().allMatch(PastedText::mayBeId),
            "Each of audit.privacy.erased-users must be a user's id, and not a name or an email. In YAML, put each id in quotes, or it may be read as a number.")
        .throwIfInvalid();
  }

  public boolean erases(Entity entity) {
    return entity.kind() == EntityKind.USER && erasedUsers.contains(entity.id());
  }
}
