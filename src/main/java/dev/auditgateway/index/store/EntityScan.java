package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.LatestRows;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Shows pages of entities those that the index holds, but for the ones that have later rows. */
final class EntityScan {
  private final SnapshotReader search;
  private final List<EntityPage> pages;
  private final LatestRows later;

  EntityScan(SnapshotReader search, List<EntityPage> pages, LatestRows later) {
    this.search = search;
    this.pages = pages;
    this.later = later;
  }

  void run() throws IOException {
    for (EntityKind kind : EntityKind.values()) {
      search.stopIfAbandoned();
      List<TextSearch> searches =
          pages.stream()
              .map(EntityPage::request)
              .filter(request -> request.kinds().contains(kind))
              .map(EntityPageRequest::search)
              .toList();
      if (!searches.isEmpty()) {
        show(kind, searches);
      }
    }
  }

  /** An entity matches by its names alone, or else has a term for its id. */
  private void show(EntityKind kind, List<TextSearch> searches) throws IOException {
    Set<String> ids = new HashSet<>();
    searches.forEach(text -> text.terms().forEach(term -> ids.addAll(term.ids())));
    for (String id : ids) {
      show(search.row(new Entity.Reference(kind, id)));
    }
    search
        .entities()
        .visit(
            kind,
            names -> searches.stream().anyMatch(text -> text.occursIn(names)),
            entity -> show(ids.contains(entity.id()) ? null : entity));
  }

  private void show(@Nullable Entity entity) {
    if (entity != null && !later.describes(entity)) {
      pages.forEach(page -> page.add(entity));
    }
  }
}
