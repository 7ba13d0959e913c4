package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.Reachability;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.TextSearch;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Finds the entities that may belong in any of the requested lists. Only an entity that some event
 * leads to is visited.
 */
record EntityScan(
    SnapshotReader reader,
    List<EntityPageRequest> requests,
    Reachability events,
    Consumer<Entity> visitor) {

  void run() throws IOException {
    for (EntityKind kind : EntityKind.values()) {
      reader.checkNotCancelled();
      List<TextSearch> searches =
          requests.stream()
              .filter(request -> request.kinds().contains(kind))
              .map(EntityPageRequest::search)
              .toList();
      if (!searches.isEmpty()) {
        visit(kind, searches);
      }
    }
  }

  /**
   * Looks in two ways, because an entity matches either by its names alone, or because one of the
   * terms is its id.
   */
  private void visit(EntityKind kind, List<TextSearch> searches) throws IOException {
    Set<String> ids = new HashSet<>();
    searches.forEach(text -> text.terms().forEach(term -> ids.addAll(term.ids())));
    for (String id : ids) {
      Entity row = reader.row(new Entity.Reference(kind, id));
      if (row != null) {
        visitIfReached(row);
      }
    }
    reader
        .entities()
        .visit(
            kind,
            names -> searches.stream().anyMatch(text -> text.occursIn(names)),
            entity -> {
              if (!ids.contains(entity.id())) {
                visitIfReached(entity);
              }
            });
  }

  private void visitIfReached(Entity row) throws IOException {
    if (events.reaches(row.reference())) {
      visitor.accept(row);
    }
  }
}
