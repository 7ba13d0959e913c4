package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.CheckState;
import dev.auditgateway.index.store.CommitData;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.RetentionState;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.query.ProjectClaim;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.SerialMergeScheduler;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.Query;
import org.apache.lucene.util.IOFunction;
import org.apache.lucene.util.IOUtils;

/** Changes to the index, which take effect only when committed. An update is not thread-safe. */
public final class IndexUpdate implements Closeable {
  private static final double BUFFER_MEGABYTES = 8;

  private final OrderedMergePolicy merges = new OrderedMergePolicy();
  private final IndexStore store;
  private final IndexWriter writer;
  private final RowChanges rowChanges;
  private final BooleanSupplier isCancelled;

  private final UncommittedView view;
  private String endpoint;
  private int events;
  private long nextArrival;
  private long completeBefore;
  private CheckState checks;
  private RetentionState retention;

  /** Starts an update. If the store has no index yet, this commits an empty one first. */
  IndexUpdate(IndexStore store, RowChanges rowChanges, BooleanSupplier isCancelled)
      throws IOException {
    this.store = store;
    this.writer =
        new IndexWriter(store.openForWriting(), configuration(merges, !store.hasCommit()));
    this.rowChanges = rowChanges;
    this.isCancelled = isCancelled;

    try {
      Map<String, String> stored = new HashMap<>();
      writer.getLiveCommitData().forEach(entry -> stored.put(entry.getKey(), entry.getValue()));
      CommitData data = stored.isEmpty() ? store.data() : CommitData.from(stored);
      this.endpoint = data.endpoint();
      this.events = data.events();
      this.nextArrival = data.nextArrival();
      this.completeBefore = data.completeBefore();
      this.checks = data.checks();
      this.retention = data.retention();
      if (stored.isEmpty()) {
        commit(); // From now on, segments with no commit can only be damage.
      }
      this.view = new UncommittedView(writer);
    } catch (IOException | RuntimeException failure) {
      IOUtils.closeWhileHandlingException(writer);
      throw failure;
    }
  }

  private static IndexWriterConfig configuration(OrderedMergePolicy merges, boolean mayBeNew) {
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

  /** Upgrades an index of an earlier format or folding. Call this before any other change. */
  void upgrade(IndexSnapshot old) throws IOException {
    new FormatUpgrade(old, writer, isCancelled).run(this::commit);
    view.refresh();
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

  public void setEndpoint(String url) {
    endpoint = url;
  }

  public void changeChecks(UnaryOperator<CheckState> change) {
    checks = change.apply(checks);
  }

  public RetentionState retention() {
    return retention;
  }

  public void setRetention(RetentionState state) {
    retention = state;
  }

  public boolean contains(String id) throws IOException {
    return view.contains(id);
  }

  /**
   * Adds the event after all others, unless it is already stored or has expired. The event must
   * have its JSON.
   */
  public void append(AuditEvent event) throws IOException {
    if (isKept(event) && !contains(event.id())) {
      add(event);
      view.recordAdded(event);
    }
  }

  private boolean isKept(AuditEvent event) {
    return event.second() >= retention.keptFrom();
  }

  private void add(AuditEvent event) throws IOException {
    writer.addDocument(IndexFormat.toDocument(event, nextArrival++, 0));
    events++;
  }

  /**
   * Stores a listing's new events where an {@link InsertionPlan} puts them, and returns how many of
   * them were late.
   *
   * @param listing distinct events with their JSON, none of them dated before {@code from}
   */
  public int insert(Iterable<AuditEvent> listing, long from) throws IOException {
    InsertionPlan plan;
    try (InsertionWriter insertions = new InsertionWriter(writer, merges, isCancelled)) {
      plan =
          new InsertionPlan(
              insertions.reader(),
              listing,
              from,
              new TimeRange(retention.completeFrom(), completeBefore));
      int index = 0;
      for (AuditEvent event : listing) {
        int target = plan.target(index++);
        if (target != InsertionPlan.NOWHERE
            && target != InsertionPlan.AT_THE_END
            && isKept(event)) {
          insertions.seek(target);
          add(event);
        }
      }
      insertions.finish();
    }
    view.refresh();
    for (AuditEvent event : listing) {
      append(event);
    }
    return plan.lateEvents();
  }

  /**
   * Records that the finding has been reported for the events. Returns the ids of those for which
   * it had not been reported before.
   */
  public List<String> markReported(List<String> ids, Finding finding) throws IOException {
    view.refresh();
    List<String> marked = new ArrayList<>();
    for (String id : ids) {
      int doc = view.documents().find(id);
      if (doc == DocumentReader.NONE) {
        continue; // It has expired since it was compared.
      }
      long bits = view.documents().reported(doc);
      if ((bits & IndexFormat.bitOf(finding)) == 0) {
        writer.updateDocValues(
            IndexFormat.termOfEvent(id),
            new NumericDocValuesField(IndexFormat.REPORTED, bits | IndexFormat.bitOf(finding)));
        marked.add(id);
      }
    }
    verifyChangedSegments(); // Otherwise the platform would get the blame for a damaged file.
    return marked;
  }

  /**
   * Stores entities' latest descriptions. A blank value never replaces a real one. Nor is a stored
   * value replaced if it may be newer. It may be newer if it changed after these rows were
   * requested, or if a later event names the entity.
   *
   * @param rows in the order in which they were read
   * @param askedAt a {@link System#nanoTime} from before the first row was requested
   * @param lastSecond the date of the latest event that the rows came with
   */
  public void describe(Iterator<Entity> rows, long askedAt, long lastSecond) throws IOException {
    new RowWriter(writer, view, rowChanges)
        .describe(rows, askedAt, new TimeRange(lastSecond + 1, completeBefore));
  }

  /**
   * Takes the project out of a stored row that the claim contradicts, so that no grant goes by it.
   * The row stays as it is if a later event names the entity together with that project alone.
   */
  public void doubtRowContradictedBy(ProjectClaim claim) throws IOException {
    new RowWriter(writer, view, rowChanges).doubtRowContradictedBy(claim);
  }

  /** Deletes the events of a time range. Their bytes stay until their segments are rewritten. */
  public int deleteEvents(TimeRange range) throws IOException {
    Query query = EventQueries.within(range);
    view.refresh();
    int deleted = view.searcher().count(query);
    writer.deleteDocuments(query);
    events -= deleted;
    return deleted;
  }

  /** As {@link #deleteEvents}, for an entity's row. */
  void deleteRow(Entity entity) throws IOException {
    writer.deleteDocuments(new Term(IndexFormat.ENTITY, IndexFormat.entityTerm(entity)));
  }

  /** Rewrites the chosen segment without its deleted documents. Returns false if none is chosen. */
  boolean rewriteSegment(IOFunction<IndexReader, OptionalInt> choice) throws IOException {
    merges.setPaused(true);
    try (DirectoryReader reader = DirectoryReader.open(writer)) {
      OptionalInt segment = choice.apply(reader);
      if (segment.isPresent()) {
        merges.move(writer, reader.leaves().size(), segment.getAsInt());
      }
      return segment.isPresent();
    } finally {
      merges.setPaused(false);
    }
  }

  private void verifyChangedSegments() throws IOException {
    try (DirectoryReader pending = DirectoryReader.open(writer)) {
      store.verifyChanged(pending);
    }
  }

  /** Stores all changes so far atomically, and makes them visible to readers. */
  public void commit() throws IOException {
    writer.flush(); // Flushing also runs the merges, which must be part of this commit.
    verifyChangedSegments();
    writer.setLiveCommitData(
        new CommitData(
                IndexFormat.VERSION,
                FoldedText.VERSION,
                endpoint,
                events,
                nextArrival,
                completeBefore,
                checks,
                retention)
            .toMap()
            .entrySet());
    writer.commit();
    store.refresh();
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(view, writer);
  }
}
