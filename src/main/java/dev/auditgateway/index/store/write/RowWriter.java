package dev.auditgateway.index.store.write;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.ProjectClaim;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.Sort;

/** Decides which description of each entity an {@link IndexUpdate} stores, and writes it. */
record RowWriter(IndexWriter writer, UncommittedView view, RowChanges rowChanges) {

  private static final int MAX_EVENTS_READ = 100;

  /**
   * As {@link IndexUpdate#describe}.
   *
   * @param later if an event in this range names an entity, the entity's stored row is newer than
   *     the given row
   */
  void describe(Iterator<Entity> rows, long askedAt, TimeRange later) throws IOException {
    long now = System.nanoTime();
    while (rows.hasNext()) {
      Entity row = rows.next();
      Reference key = row.reference();
      Entity stored = view.row(key);
      Entity latest = row.completedBy(stored);
      if (!latest.equals(stored)
          && (rowChanges.hasChangedBetween(key, askedAt, now)
              || (!later.isEmpty() && first(1, EventQueries.naming(key, later)).length > 0))) {
        latest = stored.completedBy(row);
      }
      if (latest.isDescribed() && !latest.equals(stored)) {
        write(latest);
        if (stored.isDescribed() && !latest.columns().equals(stored.columns())) {
          rowChanges.record(key, now);
        }
      }
    }
  }

  /** As {@link IndexUpdate#doubtRowContradictedBy}. */
  void doubtRowContradictedBy(ProjectClaim claim) throws IOException {
    Entity row = claim.contradictedRow(this::storedRow);
    if (row != null && !isConfirmedIn(TimeRange.ALL.notBefore(claim.second() + 1), row)) {
      write(row.withoutOwner());
    }
  }

  /**
   * Whether an event in the range names the entity together with the row's project alone. An event
   * that names several projects does not say which of them has the entity.
   */
  private boolean isConfirmedIn(TimeRange range, Entity row) throws IOException {
    Query withItsProject =
        EventQueries.both(
            EventQueries.naming(row.reference(), range),
            EventQueries.naming(requireNonNull(row.owner()), range));
    for (ScoreDoc event : first(MAX_EVENTS_READ, withItsProject)) {
      if (StoredJson.toEvent(view.documents().json(event.doc)).projectIds().size() == 1) {
        return true;
      }
    }
    return false;
  }

  private Entity storedRow(Reference key) {
    try {
      return view.row(key);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private ScoreDoc[] first(int max, Query events) throws IOException {
    return view.searcher().search(events, max, Sort.INDEXORDER).scoreDocs;
  }

  private void write(Entity row) throws IOException {
    writer.updateDocument(
        new Term(IndexFormat.ENTITY, IndexFormat.entityTerm(row)), IndexFormat.toDocument(row));
    view.recordDescribed(row);
  }
}
