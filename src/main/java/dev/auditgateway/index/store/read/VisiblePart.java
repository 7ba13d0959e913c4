package dev.auditgateway.index.store.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.index.SortedSetDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BitSetIterator;
import org.apache.lucene.util.FixedBitSet;

/**
 * The part of the index that a {@link Redaction} leaves: the visible events, and the entities and
 * types that those events name. A part is thread-safe, and serves every snapshot in which the same
 * ids are granted.
 *
 * <p>To prove that no visible event names a user, a search would have to read all that user's
 * events. So each segment's visible events are instead read once, when first needed, to note the
 * last second at which each value occurs. Only expired events ever leave the index, so those notes
 * stay true.
 */
final class VisiblePart {

  private final Redaction redaction;
  private final VisibleEventsQuery events;
  private final Cache<IndexReader.CacheKey, Boolean> notedSegments =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();
  private final Map<Reference, Long> lastSecondByEntity = new ConcurrentHashMap<>();
  private final Map<String, Long> lastSecondByType = new ConcurrentHashMap<>();
  private final Map<String, Optional<String>> tenantByActor = new ConcurrentHashMap<>();

  VisiblePart(Redaction redaction) {
    this.redaction = redaction;
    this.events = new VisibleEventsQuery(redaction);
  }

  Redaction redaction() {
    return redaction;
  }

  VisibleEventsQuery events() {
    return events;
  }

  /** Whether a visible event from the second on refers to the entity, and its id may be shown. */
  boolean refersTo(Reference entity, long second) {
    return lastSecondByEntity.getOrDefault(entity, Long.MIN_VALUE) >= second;
  }

  /** The distinct types of the visible events from the second on. */
  Set<String> typesFrom(long second) {
    return lastSecondByType.entrySet().stream()
        .filter(type -> type.getValue() >= second)
        .map(Map.Entry::getKey)
        .collect(Collectors.toSet());
  }

  /**
   * Reads the segments that this part has not seen. Call this before asking about entities or
   * types.
   */
  void catchUp(SnapshotReader reader) {
    for (LeafReaderContext segment : reader.searcher().getIndexReader().leaves()) {
      reader.checkNotCancelled();
      boolean unused =
          notedSegments.get(
              segment.reader().getCoreCacheHelper().getKey(),
              key -> {
                try {
                  note(segment.reader());
                  return true;
                } catch (IOException failure) {
                  throw new UncheckedIOException(failure);
                }
              });
    }
  }

  private void note(LeafReader segment) throws IOException {
    FixedBitSet docs = events.docsIn(segment).clone();
    DocumentReader.removeDeleted(segment, docs);
    DocumentReader documents = new DocumentReader(segment);
    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      noteColumn(attribute, segment, docs, documents);
    }
    for (int doc : documents.irregulars()) {
      if (docs.get(doc)) {
        AuditEvent event = StoredJson.toEvent(documents.json(doc));
        lastSecondByType.merge(event.eventType(), event.second(), Math::max);
        event.references().forEach(entity -> noteEntity(entity, event.second()));
      }
    }
  }

  private void noteColumn(
      EventAttribute attribute, LeafReader segment, FixedBitSet docs, DocumentReader documents)
      throws IOException {
    SortedSetDocValues values = DocValues.getSortedSet(segment, IndexFormat.fieldOf(attribute));
    SortedNumericDocValues seconds = DocValues.getSortedNumeric(segment, IndexFormat.SECOND);
    long[] lastSeconds = new long[Math.toIntExact(values.getValueCount())];
    int[] lastDocs = new int[lastSeconds.length];
    Arrays.fill(lastSeconds, Long.MIN_VALUE);
    DocIdSetIterator visible = new BitSetIterator(docs, 0);
    for (int doc = visible.nextDoc();
        doc != DocIdSetIterator.NO_MORE_DOCS;
        doc = visible.nextDoc()) {
      if (values.advanceExact(doc) && seconds.advanceExact(doc)) {
        long second = seconds.nextValue();
        for (int left = values.docValueCount(); left > 0; left--) {
          int value = (int) values.nextOrd();
          lastSeconds[value] = Math.max(lastSeconds[value], second);
          lastDocs[value] = doc;
        }
      }
    }
    EntityKind kind = attribute.kind();
    for (int value = 0; value < lastSeconds.length; value++) {
      long second = lastSeconds[value];
      if (second == Long.MIN_VALUE) {
        continue;
      }
      String text = values.lookupOrd(value).utf8ToString();
      if (kind == null) {
        lastSecondByType.merge(text, second, Math::max);
      } else {
        noteEntity(new Reference(kind, text), second);
      }
      if (attribute == EventAttribute.ACTOR) {
        tenantOf(text, lastDocs[value], documents)
            .ifPresent(tenant -> noteEntity(new Reference(EntityKind.TENANT, tenant), second));
      }
    }
  }

  /** No field holds an event's {@code actor_tenant_id}, so this reads one event of each actor. */
  private Optional<String> tenantOf(String actor, int doc, DocumentReader documents)
      throws IOException {
    Optional<String> tenant = tenantByActor.get(actor);
    if (tenant == null) {
      tenant = Optional.ofNullable(StoredJson.toEvent(documents.json(doc)).actorTenantId());
      tenantByActor.put(actor, tenant);
    }
    return tenant;
  }

  private void noteEntity(Reference entity, long second) {
    if (redaction.showsId(entity.kind(), entity.id())) {
      lastSecondByEntity.merge(entity, second, Math::max);
    }
  }
}
