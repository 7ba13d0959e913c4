package dev.auditgateway.auditlog;

import dev.auditgateway.index.store.IndexPage;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.platform.PageSource;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventPageRequest;
import java.util.List;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;

/** Fits the platform's pages of the tail to what the index holds. */
final class UnindexedPages {
  private final IndexReads reads;

  UnindexedPages(IndexReads reads) {
    this.reads = reads;
  }

  /** It always asks for a full page, since it cannot tell how much of one will be left. */
  PageSource withoutHeldEvents(PageSource source) {
    return source.withPages(
        query ->
            source
                .pages()
                .apply(new UpstreamQuery(query.range(), source.pageSize(), query.continuation()))
                .flatMap(this::withoutHeldEvents));
  }

  private Mono<UpstreamPage> withoutHeldEvents(UpstreamPage page) {
    return page.events().isEmpty()
        ? Mono.just(page)
        : reads.ask(reads.index().notHeld(page.events())).map(page::withEvents);
  }

  PageSource withHeldEvents(PageSource source) {
    return source.withPages(
        query -> source.pages().apply(query).flatMap(listed -> withHeldEvents(listed, query)));
  }

  /**
   * Lists the held events of a query first, as the platform would, even if it has dropped them. If
   * they are more than a page, it leaves them to the platform.
   */
  private Mono<UpstreamPage> withHeldEvents(UpstreamPage listed, UpstreamQuery query) {
    EventPageRequest onePage = EventPageRequest.all(query.range(), false).next(query.limit(), null);
    return reads
        .page(onePage)
        .flatMap(
            held -> {
              if (held.next() == IndexPage.Next.MORE) {
                return Mono.just(listed);
              }
              List<AuditEvent> first =
                  query.continuation() == null ? held.page().events() : List.of();
              return withoutHeldEvents(listed)
                  .map(
                      rest ->
                          rest.withEvents(
                              Stream.concat(first.stream(), rest.events().stream()).toList()));
            });
  }

  /**
   * A text search finds the tail's events by the names that the platform has stopped giving, too.
   */
  PageSource withHeldRows(PageSource source) {
    return source.withPages(query -> source.pages().apply(query).flatMap(this::withHeldRows));
  }

  private Mono<UpstreamPage> withHeldRows(UpstreamPage page) {
    EntityDirectory given = new EntityDirectory();
    given.addAll(page.entities());
    List<Reference> lacking =
        given.lacking(page.events().stream().flatMap(event -> event.named().stream()));
    return lacking.isEmpty()
        ? Mono.just(page)
        : reads.ask(reads.index().describe(lacking)).map(held -> page.withRows(held.entities()));
  }
}
