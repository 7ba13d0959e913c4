package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.read.IndexPage;
import dev.auditgateway.index.store.read.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.ProjectClaim;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/** Adjusts the platform's pages of the unindexed part to what the index already has. */
final class UnindexedPages {

  private final IndexView index;
  private final PageSource source;

  UnindexedPages(IndexView index, PageSource source) {
    this.index = index;
    this.source = source;
  }

  /**
   * Adds the rows that only the index still has, so that names and filters give the same answers in
   * both parts of the log.
   */
  PageSource withStoredRows() {
    return source.flatMap(this::addStoredRows);
  }

  /**
   * Leaves out the events that the index has. This source always asks for a full page, because it
   * cannot tell how much of the page will be left.
   */
  PageSource withoutStoredEvents() {
    return source.withFetcher(
        query ->
            source
                .fetch(new UpstreamQuery(query.range(), source.pageSize(), query.continuation()))
                .flatMap(this::removeStoredEvents));
  }

  /**
   * Lists each query's stored events first, as the platform would, even if the platform has dropped
   * them.
   */
  PageSource withStoredEvents() {
    return source.withFetcher(
        query -> source.fetch(query).flatMap(listed -> addStoredEvents(listed, query)));
  }

  private Mono<UpstreamPage> removeStoredEvents(UpstreamPage page) {
    return page.events().isEmpty()
        ? Mono.just(page)
        : index.notStored(page.events()).map(page::withEvents);
  }

  private Mono<UpstreamPage> addStoredEvents(UpstreamPage listed, UpstreamQuery query) {
    return index
        .page(
            EventPageRequest.all(query.range(), false).next(query.limit(), null),
            Visibility.EVERYTHING)
        .flatMap(
            stored -> {
              if (stored.next() == IndexPage.Next.MORE) {
                return Mono.just(listed); // The stored events do not fit in a page.
              }
              List<AuditEvent> first =
                  query.continuation() == null ? stored.page().events() : List.of();
              return removeStoredEvents(listed)
                  .map(
                      rest ->
                          rest.withEvents(
                                  Stream.concat(first.stream(), rest.events().stream()).toList())
                              .withRowsOf(stored.page()));
            });
  }

  Mono<UpstreamPage> addStoredRows(UpstreamPage page) {
    Stream<Reference> needed =
        Stream.concat(
            page.events().stream().flatMap(event -> event.references().stream()),
            page.entities().stream().map(Entity::owner).filter(Objects::nonNull));
    Set<Reference> wanted = new HashSet<>(new EntityDirectory(page.entities()).missing(needed));
    for (Entity row : page.entities()) {
      // Only the index knows a user's former emails.
      if (row.hasBlanks() || row.kind() == EntityKind.USER) {
        wanted.add(row.reference());
      }
    }
    return wanted.isEmpty()
        ? Mono.just(page)
        : index.describe(wanted).map(stored -> complete(page, stored));
  }

  private static UpstreamPage complete(UpstreamPage page, UpstreamPage stored) {
    Map<Reference, Entity> rows = new LinkedHashMap<>();
    page.withRowsOf(stored)
        .entities()
        .forEach(row -> rows.merge(row.reference(), row, Entity::completedBy));
    for (ProjectClaim claim : ProjectClaim.allIn(page)) {
      Entity stale = claim.contradictedRow(entity -> rows.getOrDefault(entity, entity));
      if (stale != null) {
        rows.put(stale.reference(), stale.withoutOwner());
      }
    }
    List<AuditEvent> events = new ArrayList<>();
    for (AuditEvent event : page.events()) {
      Entity actor =
          event.actorId() == null
              ? null
              : rows.get(new Reference(EntityKind.USER, event.actorId()));
      events.add(actor instanceof Entity.User user ? event.withActor(user) : event);
    }
    return new UpstreamPage(
        events,
        page.continuation(),
        List.copyOf(rows.values()),
        page.readAt(),
        Math.max(page.bytes(), stored.bytes()));
  }
}
