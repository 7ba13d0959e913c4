package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EntityRows;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.Reachability;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.Redaction;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.jspecify.annotations.Nullable;

/**
 * Reads a snapshot of the index for one caller's task. The reader blocks, and is not thread-safe.
 */
final class SnapshotReader {
  private final IndexSnapshot snapshot;
  private final IndexSearcher searcher;
  private final DocumentReader documents;
  private final @Nullable VisiblePart visible;
  private final ColumnCache columns;
  private final HeapAccount heap;
  private final BooleanSupplier isCancelled;
  private final TextQueryCache textQueries;

  SnapshotReader(
      IndexSnapshot snapshot,
      Visibility visibility,
      VisiblePartCache visibleParts,
      ColumnCache columns,
      TextQueryCache textQueries,
      HeapAccount heap,
      BooleanSupplier isCancelled)
      throws IOException {
    snapshot.requireReadable();
    this.visible = visibility.hidesAnything() ? visibleParts.get(snapshot, visibility) : null;
    this.snapshot = snapshot;
    this.searcher = snapshot.searcher();
    this.documents = snapshot.documents();
    this.textQueries = textQueries;
    this.columns = columns;
    this.heap = heap;
    this.isCancelled = isCancelled;
  }

  CommitData data() {
    return snapshot.data();
  }

  IndexSearcher searcher() {
    return searcher;
  }

  DocumentReader documents() {
    return documents;
  }

  ColumnCache columns() {
    return columns;
  }

  /** What is taken out of the log for this caller. */
  Redaction redaction() {
    return visible == null ? Redaction.NONE : visible.redaction();
  }

  /** Matches the events that this caller may see. Returns null if no event is hidden. */
  @Nullable VisibleEventsQuery visibleEvents() {
    return visible != null && redaction().visibility().hidesEvents() ? visible.events() : null;
  }

  /**
   * Tells which entities this caller's events lead to, counting only the events from the given
   * second on.
   */
  Reachability reachedFrom(long second) {
    if (visible == null) {
      return new Reachability(snapshot, second);
    }
    visible.catchUp(this);
    return new VisibleReachability(snapshot, second, visible);
  }

  /** The entity's latest description, or null if the index has none. */
  @Nullable Entity row(Entity.Reference entity) throws IOException {
    return snapshot.row(entity, documents);
  }

  List<String> usersWith(String email) throws IOException {
    return redaction().visibility().personalData()
        ? snapshot.usersWith(email, documents)
        : List.of();
  }

  List<String> formerUsersOf(String email) throws IOException {
    return redaction().visibility().personalData()
        ? snapshot.formerUsersOf(email, documents)
        : List.of();
  }

  EntityRows entities() {
    return snapshot.entities();
  }

  /** These rows are not redacted. */
  EntityDirectory projectRows() throws IOException {
    return snapshot.projectRows();
  }

  /** The distinct types of the regular events. */
  List<String> regularTypes() throws IOException {
    return snapshot.valuesOf(EventAttribute.EVENT_TYPE);
  }

  /** The distinct types of this caller's events that are dated from the second on. */
  Set<String> typesFrom(long second) throws IOException {
    if (visible != null) {
      visible.catchUp(this);
      return visible.typesFrom(second);
    }
    Set<String> types = new HashSet<>();
    for (String type : regularTypes()) {
      if (documents.anyEventWith(EventAttribute.EVENT_TYPE, type, second) != DocumentReader.NONE) {
        types.add(type);
      }
    }
    for (int doc : irregulars(TimeRange.ALL.notBefore(second))) {
      checkNotCancelled();
      types.add(StoredJson.toEvent(documents.json(doc)).eventType());
    }
    return types;
  }

  /** The documents of the irregular events in the range. */
  List<Integer> irregulars(TimeRange range) throws IOException {
    int end = searcher.getIndexReader().maxDoc();
    return first(Integer.MAX_VALUE, EventQueries.irregulars(range), 0, end);
  }

  /** One event and its rows, as this caller may see them. */
  UpstreamPage redactedPageOf(int doc) throws IOException {
    PageLoader loader = new PageLoader(this);
    loader.load(List.of(doc));
    return Redaction.redact(loader.toPage(TimeRange.LATEST), redaction().visibility(), List.of());
  }

  /** The query for each search of the filter, and of the filters nested in it. */
  Map<TextSearch, TextQuery> searchesOf(EventFilter filter) throws IOException {
    Set<TextSearch> searches = filter.searches();
    return searches.isEmpty() ? Map.of() : textQueries.get(searches, this);
  }

  DetailsColumn.Source detailsSource() {
    if (!redaction().showsDetails()) {
      return DetailsColumn.Source.NONE;
    }
    return data().hasCurrentText() ? DetailsColumn.Source.COLUMN : DetailsColumn.Source.JSON;
  }

  /** The account that is charged for large events until the task's result has been delivered. */
  HeapAccount heap() {
    return heap;
  }

  /** Long tasks poll this, because an interrupt could close Lucene's files. */
  void checkNotCancelled() {
    if (isCancelled.getAsBoolean()) {
      throw new CancellationException();
    }
  }

  /**
   * The document numbers of the first matches, in the log's order. The search starts at the
   * document {@code from}, and stops before the document {@code to}.
   */
  List<Integer> first(int max, Query query, int from, int to) throws IOException {
    List<Integer> docs = new ArrayList<>();
    snapshot.visit(
        query,
        from,
        (segment, matches) -> {
          checkNotCancelled();
          int doc = matches.advance(Math.max(0, from - segment.docBase));
          for (; doc < to - segment.docBase && docs.size() < max; doc = matches.nextDoc()) {
            if (DocumentReader.isLive(segment, doc)) {
              docs.add(segment.docBase + doc);
            }
          }
          return docs.size() < max && segment.docBase + segment.reader().maxDoc() < to;
        });
    return docs;
  }

  /** Visits the query's matches in each segment, from the segment that has the given document. */
  void visit(Query query, int from, IndexSnapshot.SegmentVisitor visitor) throws IOException {
    snapshot.visit(query, from, visitor);
  }
}
