package dev.auditgateway.graphql.execution;

import dev.auditgateway.auditlog.QueryReader;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EntityPage;
import dev.auditgateway.query.EntityPageRequest;
import dev.auditgateway.query.EventKey;
import dev.auditgateway.query.LookUpBatch;
import dev.auditgateway.query.count.CountRequest;
import dev.auditgateway.query.count.Statistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.dataloader.DataLoader;
import org.dataloader.DataLoaderFactory;
import org.dataloader.Try;
import reactor.core.publisher.Mono;

/**
 * The DataLoaders that read the log for one result. Each makes one read for all its keys. A loader
 * for federation gives up after a few upstream calls, while the others may read the whole log.
 */
final class LogLoaders {
  final DataLoader<EventKey, Optional<AuditEvent>> events;
  final DataLoader<EntityPageRequest, EntityPage> lists;

  /** These have their own batch, so that they still succeed while the platform is down. */
  final DataLoader<EntityPageRequest, EntityPage> indexedOnlyLists;

  final DataLoader<Reference, Entity> lookUps;
  final DataLoader<Reference, Entity> federationReferences;
  final DataLoader<Reference, Optional<Entity>> nodes;
  final DataLoader<String, Optional<Entity>> emails;
  final DataLoader<String, Optional<Entity>> federationEmails;
  final DataLoader<CountRequest, Statistics> counts;

  private final Operation operation;

  /**
   * Creates the loaders, which read nothing until they are dispatched.
   *
   * @param findEvents the reader's method of that name, wrapped so that the other loaders wait
   */
  LogLoaders(
      Operation operation,
      QueryReader reader,
      EntityDirectory directory,
      Function<LookUpBatch<EventKey, AuditEvent>, Mono<Void>> findEvents) {
    this.operation = operation;
    this.events = forLookUps(findEvents);
    this.lists = forLists(reader);
    this.indexedOnlyLists = forLists(reader);
    this.lookUps =
        loader(keys -> BatchLoaders.describe(reader.lookUp(keys), reader, directory, keys));
    this.federationReferences =
        loader(keys -> BatchLoaders.describe(reader.resolve(keys), reader, directory, keys));
    this.nodes = forLookUps(reader::findNamed);
    this.emails = forLookUps(reader::lookUpByEmail);
    this.federationEmails = forLookUps(reader::resolveByEmail);
    this.counts = loader(requests -> BatchLoaders.count(reader, requests));
  }

  /** Dispatches every loader but {@link #events}. */
  @SuppressWarnings("FutureReturnValueIgnored") // Each key's own future has the outcome.
  void dispatchAfterEvents() {
    lists.dispatch(); // Lists go first: they load every entity, so look-ups need no call.
    indexedOnlyLists.dispatch();
    lookUps.dispatch();
    federationReferences.dispatch();
    nodes.dispatch();
    emails.dispatch();
    federationEmails.dispatch();
    counts.dispatch();
  }

  private DataLoader<EntityPageRequest, EntityPage> forLists(QueryReader reader) {
    return loader(
        requests ->
            BatchLoaders.list(reader, requests)
                .map(pages -> pages.stream().map(Try::succeeded).toList()));
  }

  private <K, V> DataLoader<K, Optional<V>> forLookUps(
      Function<LookUpBatch<K, V>, Mono<Void>> read) {
    return loader(keys -> BatchLoaders.lookUp(keys, read));
  }

  private <K, V> DataLoader<K, V> loader(Function<List<K>, Mono<List<Try<V>>>> read) {
    return DataLoaderFactory.newDataLoaderWithTry(
        (List<K> keys) -> operation.untilEnded(read.apply(keys)).toFuture());
  }
}
