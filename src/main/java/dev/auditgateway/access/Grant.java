package dev.auditgateway.access;

import dev.auditgateway.model.Visibility;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.util.List;
import java.util.Set;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One of {@code audit.access.grants}: who holds it, and what they may see.
 *
 * @param authorities a JWT with any of these authorities holds the grant
 * @param tokens a caller with any of these bearer tokens holds the grant
 * @param projectIds the projects that the grant shows, or {@code *} alone for the whole audit log
 */
record Grant(
    @DefaultValue List<String> authorities,
    @DefaultValue List<String> tokens,
    @DefaultValue Set<String> projectIds,
    @DefaultValue("true") boolean personalData) {

  private static final Set<String> WHOLE_LOG = Set.of("*");

  Grant {
    authorities = PastedText.toList(authorities);
    tokens = AccessProperties.unquoted(tokens);
    projectIds = PastedText.toIds(projectIds);
  }

  Visibility visibility() {
    return new Visibility(projectIds.equals(WHOLE_LOG) ? null : projectIds, personalData);
  }

  void check(String name, SettingsCheck check) {
    String setting = "audit.access.grants." + name;
    check
        .require(
            !projectIds.isEmpty(),
            setting
                + " has no projects. Set its project-ids to a list of ids, or to \"*\" for the whole log.")
        .require(
            projectIds.equals(WHOLE_LOG) || projectIds.stream().allMatch(PastedText::mayBeId),
            setting + ".project-ids must be the ids of projects, or \"*\" alone.")
        .require(
            !authorities.isEmpty() || !tokens.isEmpty(),
            "Nobody holds " + setting + ". Set its authorities or its tokens.")
        .require(!authorities.contains(""), "None of " + setting + ".authorities may be empty.");
    AccessProperties.checkTokens(tokens, setting + ".tokens", check);
  }

  @Override
  public String toString() {
    return "Grant[" + visibility() + "]";
  }
}
