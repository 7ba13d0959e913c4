package dev.auditgateway.auditlog;

import dev.auditgateway.model.Caller;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.Redaction;
import java.util.List;

/**
 * Enforces one caller's grants on the pages of a {@link LogView}. Every page passes through this
 * class, whether it comes from the platform, the index or a shared poll. The page is {@linkplain
 * Redaction redacted} before any filter, count or directory sees it.
 */
final class Redactor {

  private final Visibility visibility;
  private final EntityDirectory directory;

  /** The directory receives the rows that the caller may see. */
  Redactor(Caller caller, EntityDirectory directory) {
    this.visibility = caller.visibility();
    this.directory = directory;
  }

  /** The index needs this in order to search and count only what the caller may see. */
  Visibility visibility() {
    return visibility;
  }

  /** The rows of all the pages received so far. */
  EntityDirectory directory() {
    return directory;
  }

  /** A source whose every page has passed through {@link #receive}. */
  PageSource receiving(PageSource pages) {
    return pages.withFetcher(query -> pages.fetch(query).map(this::receive));
  }

  /** Returns what the caller may see of the page, and adds those rows to the directory. */
  UpstreamPage receive(UpstreamPage page) {
    return receive(page, List.of());
  }

  /**
   * As {@link #receive(UpstreamPage)}, for a page that holds rows without their events.
   *
   * @param ledTo the entities that visible events lead to, whose rows may stay
   */
  UpstreamPage receive(UpstreamPage page, List<Reference> ledTo) {
    UpstreamPage shown = Redaction.redact(page, visibility, ledTo);
    directory.add(shown);
    return shown;
  }

  /**
   * Returns what the caller may see of a shared poll's page. The directory is left alone, because
   * each {@link LiveEvent} carries its own rows.
   */
  UpstreamPage redactPolled(UpstreamPage page) {
    return Redaction.redact(page, visibility, List.of());
  }
}
