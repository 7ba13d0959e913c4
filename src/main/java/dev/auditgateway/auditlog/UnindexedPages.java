package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.IndexPage;
import dev.auditgateway.index.store.IndexView;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.EventPageRequest;
import java.util.List;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/** Adjusts the platform's pages of the unindexed part to what the index already has. */
final class UnindexedPages {

  private final IndexView index;
  private final PageSource source;
  private final boolean hasTextSearch;

  /** The filters are those that the pages will be matched against. */
  UnindexedPages(IndexView index, PageSource source, List<EventFilter> filters) {
    this.index = index;
    this.source = source;
    this.hasTextSearch = filters.stream().anyMatch(filter -> !filter.search().isBlank());
  }

  PageSource asListed() {
    return searchable(source);
  }

  /** Always asks for a full page, since it cannot tell how much of the page will be left. */
  PageSource withoutStoredEvents() {
    return searchable(
        source.withFetcher(
            query ->
                source
                    .fetch(
                        new UpstreamQuery(query.range(), source.pageSize(), query.continuation()))
                    .flatMap(this::removeStoredEvents)));
  }

  /** Lists each query's stored events first, as the platform would, even if it has dropped them. */
  PageSource withStoredEvents() {
    return searchable(
        source.withFetcher(
            query -> source.fetch(query).flatMap(listed -> addStoredEvents(listed, query))));
  }

  private Mono<UpstreamPage> removeStoredEvents(UpstreamPage page) {
    return page.events().isEmpty()
        ? Mono.just(page)
        : index.notStored(page.events()).map(page::withEvents);
  }

  private Mono<UpstreamPage> addStoredEvents(UpstreamPage listed, UpstreamQuery query) {
    return index
        .page(EventPageRequest.all(query.range(), false).next(query.limit(), null))
        .flatMap(
            stored -> {
              if (stored.next() == IndexPage.Next.MORE) {
                return Mono.just(listed); // More than a page of them is left to the platform.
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

  /** A text search must also find events by names that only the index still has. */
  private PageSource searchable(PageSource pages) {
    return hasTextSearch ? pages.flatMap(this::addStoredRows) : pages;
  }

  private Mono<UpstreamPage> addStoredRows(UpstreamPage page) {
    List<Reference> missing =
        new EntityDirectory(page.entities())
            .missing(page.events().stream().flatMap(event -> event.named().stream()));
    return missing.isEmpty() ? Mono.just(page) : index.describe(missing).map(page::withRowsOf);
  }
}
