package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.EntityReader;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import java.util.List;
import reactor.core.publisher.Mono;

/** The batch function for lists of entities: one pass through the log for all of them. */
public final class EntityPageBatchLoader {
  private EntityPageBatchLoader() {}

  /** One page per request, in their order. */
  public static Mono<List<EntityPage>> load(EntityReader reader, List<EntityPageRequest> requests) {
    List<EntityPage> pages = requests.stream().map(EntityPage::new).toList();
    return reader.list(pages).thenReturn(pages);
  }
}
