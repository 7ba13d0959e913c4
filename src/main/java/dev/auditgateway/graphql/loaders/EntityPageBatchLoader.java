package dev.auditgateway.graphql.loaders;

import dev.auditgateway.trail.EntityReader;
import dev.auditgateway.trail.entities.EntityPage;
import dev.auditgateway.trail.entities.EntityRequest;
import java.util.List;
import reactor.core.publisher.Mono;

/** The batch function for lists of entities: one pass through the log for all of them. */
public final class EntityPageBatchLoader {
  private EntityPageBatchLoader() {}

  /** One page per request, in their order. */
  public static Mono<List<EntityPage>> load(EntityReader reader, List<EntityRequest> requests) {
    List<EntityPage> pages = requests.stream().map(EntityPage::new).toList();
    return reader.list(pages).thenReturn(pages);
  }
}
