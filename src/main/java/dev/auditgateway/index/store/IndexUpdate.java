package dev.auditgateway.index.store;

import com.carrotsearch.hppc.LongHashSet;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.Term;
import org.apache.lucene.store.Directory;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IORunnable;
import org.apache.lucene.util.IOUtils;

/** Changes to the index, which take effect only when committed. It is not thread-safe. */
public final class IndexUpdate implements Closeable {
  public static final int NO_POSITION = DocumentReader.NONE;

  private static final double BUFFER_MEGABYTES = 8;

  /** A page reads a segment or two, so this keeps its cost from growing with the log. */
  private static final int MAX_SEGMENT_DOCUMENTS = 500_000;

  /** Ids added since the view was last refreshed are kept in the heap. */
  private static final int MAX_ADDED_BEFORE_REFRESH = 100_000;

  private static final int MAX_DESCRIBED_BEFORE_REFRESH = 10_000;

  private final IndexWriter writer;
  private final String endpoint;
  private final IORunnable afterCommit;
  private final LongHashSet addedSinceView = new LongHashSet();
  private final Set<BytesRef> describedSinceView = new HashSet<>();
  private DirectoryReader viewReader;
  private DocumentReader view;
  private int events;
  private long completeBefore;
  private long recheckedAt;

  /** An event, and the {@link #positionOf} the stored event that it goes before. */
  public record Insertion(AuditEvent event, int before) {}

  IndexUpdate(Directory directory, String endpoint, boolean mayBeNew, IORunnable afterCommit)
      throws IOException {
    this.writer = new IndexWriter(directory, configuration(mayBeNew));
    this.endpoint = endpoint;
    this.afterCommit = afterCommit;
    try {
      Map<String, String> stored = new HashMap<>();
      writer.getLiveCommitData().forEach(entry -> stored.put(entry.getKey(), entry.getValue()));
      CommitData data = stored.isEmpty() ? CommitData.empty(endpoint) : CommitData.from(stored);
      this.events = data.events();
      this.completeBefore = data.completeBefore();
      this.recheckedAt = data.recheckedAt();
      if (stored.isEmpty()) {
        commit(); // From now on, segments with no commit can only be damage.
      }
      this.viewReader = DirectoryReader.open(writer);
      this.view = new DocumentReader(viewReader);
    } catch (IOException | RuntimeException failure) {
      IOUtils.closeWhileHandlingException(writer);
      throw failure;
    }
  }

  private static IndexWriterConfig configuration(boolean mayBeNew) {
    // This policy merges only adjacent segments, which keeps the events in order.
    LogDocMergePolicy merges = new LogDocMergePolicy();
    merges.setMaxMergeDocs(MAX_SEGMENT_DOCUMENTS);
    return new IndexWriterConfig()
        .setOpenMode(
            mayBeNew
                ? IndexWriterConfig.OpenMode.CREATE_OR_APPEND
                : IndexWriterConfig.OpenMode.APPEND)
        .setMergePolicy(merges)
        .setMergeScheduler(new SerialMergeScheduler())
        .setMaxFullFlushMergeWaitMillis(0)
        .setRAMBufferSizeMB(BUFFER_MEGABYTES)
        .setCommitOnClose(false);
  }

  /** Upgrades an index of an earlier format. Call this before any other change. */
  void upgrade(IndexSnapshot old, BooleanSupplier isCancelled) throws IOException {
    new FormatUpgrade(old, writer, isCancelled).run();
    commit();
    refreshView();
  }

  public int events() {
    return events;
  }

  public long completeBefore() {
    return completeBefore;
  }

  public void setCompleteBefore(long second) {
    completeBefore = second;
  }

  public void setRecheckedAt(long second) {
    recheckedAt = second;
  }

  public boolean contains(String id) throws IOException {
    return addedSinceView.contains(EventIds.compact(id)) || view.find(id) != DocumentReader.NONE;
  }

  /** Adds the event after all others, unless it is already stored. It must have its JSON. */
  public void append(AuditEvent event) throws IOException {
    if (!contains(event.id())) {
      add(event);
      addedSinceView.add(EventIds.compact(event.id()));
      if (addedSinceView.size() >= MAX_ADDED_BEFORE_REFRESH) {
        refreshView();
      }
    }
  }

  private void add(AuditEvent event) throws IOException {
    writer.addDocument(IndexFormat.toDocument(event, events++));
  }

  /**
   * The event's position in the order, valid until the next change, or {@link #NO_POSITION} if no
   * event with its id and date is stored.
   */
  public int positionOf(AuditEvent event) throws IOException {
    if (!addedSinceView.isEmpty()) {
      refreshView();
    }
    int doc = view.find(event.id());
    return doc != DocumentReader.NONE && view.second(doc) == event.second() ? doc : NO_POSITION;
  }

  /** The date of the last event that was stored when this update began, or 0 if there was none. */
  public long lastSecond() throws IOException {
    int last = view.eventBefore(viewReader.maxDoc());
    return last == DocumentReader.NONE ? TimeRange.EARLIEST : view.second(last);
  }

  /** Inserts events, in order of position, by storing every event after the first of them again. */
  public void insert(Iterator<Insertion> insertions) throws IOException {
    if (!insertions.hasNext()) {
      return;
    }
    Insertion next = insertions.next();
    events = view.number(next.before());
    writer.deleteDocuments(
        NumericDocValuesField.newSlowRangeQuery(IndexFormat.NUMBER, events, Long.MAX_VALUE));

    for (int doc = next.before(); doc < viewReader.maxDoc(); doc++) {
      while (next != null && next.before() == doc) {
        add(next.event());
        next = insertions.hasNext() ? insertions.next() : null;
      }
      if (view.isEvent(doc)) {
        add(StoredJson.toEvent(view.json(doc)));
      }
    }
    refreshView();
  }

  /** Stores the entity's latest description. A row with nothing but an id is ignored. */
  public void describe(Entity entity) throws IOException {
    BytesRef key = IndexFormat.entityTerm(entity);
    boolean isKnown = !describedSinceView.contains(key) && entity.equals(view.entity(entity));
    if (isKnown || !entity.isDescribed()) {
      return;
    }
    writer.updateDocument(new Term(IndexFormat.ENTITY, key), IndexFormat.toDocument(entity));
    describedSinceView.add(key);
    if (describedSinceView.size() >= MAX_DESCRIBED_BEFORE_REFRESH) {
      refreshView();
    }
  }

  /** Stores all changes so far atomically, and makes them visible to readers. */
  public void commit() throws IOException {
    writer.flush(); // Flushing also runs the merges, which must be part of this commit.
    writer.setLiveCommitData(
        new CommitData(IndexFormat.VERSION, endpoint, events, completeBefore, recheckedAt)
            .toMap()
            .entrySet());
    writer.commit();
    afterCommit.run();
  }

  private void refreshView() throws IOException {
    DirectoryReader newer = DirectoryReader.openIfChanged(viewReader, writer);
    if (newer != null) {
      viewReader.close();
      viewReader = newer;
      view = new DocumentReader(newer);
    }
    addedSinceView.clear();
    describedSinceView.clear();
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(viewReader, writer);
  }
}
