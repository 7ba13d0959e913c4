package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EntityRows;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.index.store.IndexSnapshot;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.Term;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IORunnable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings an index to the current {@link IndexFormat}, by folding its text again from the stored
 * JSON. Everything else that an earlier version lacks is commit data, which the commit adds. No
 * document is moved or rewritten, and nothing takes effect until the one commit at the end.
 */
record FormatUpgrade(IndexSnapshot old, IndexWriter writer, BooleanSupplier isCancelled) {
  private static final Logger logger = LoggerFactory.getLogger("audit.index");

  void run(IORunnable commit) throws IOException {
    logger.info(
        "Upgrading the index from format {} to {}. Queries are answered meanwhile, but text searches are slow.",
        old.data().format(),
        IndexFormat.VERSION);
    DocumentReader documents = old.documents();
    for (LeafReaderContext segment : old.searcher().getIndexReader().leaves()) {
      refoldDetails(segment, documents);
    }
    EntityRows everyRow = new EntityRows(old.searcher().getIndexReader(), false, row -> false);
    for (EntityKind kind : EntityKind.values()) {
      everyRow.visit(kind, names -> true, this::refoldNames);
    }
    commit.run();
    logger.info("The index is upgraded.");
  }

  /**
   * Writes only the values that differ. Most text folds as it did, and writing a value costs far
   * more than comparing it.
   */
  private void refoldDetails(LeafReaderContext segment, DocumentReader documents)
      throws IOException {
    BinaryDocValues column = DocValues.getBinary(segment.reader(), IndexFormat.DETAILS);
    for (int doc = 0; doc < segment.reader().maxDoc(); doc++) {
      if (isCancelled.getAsBoolean()) {
        throw new CancellationException();
      }
      if (documents.isEvent(segment.docBase + doc)) {
        AuditEvent event = StoredJson.toEvent(documents.json(segment.docBase + doc));
        String stored = column.advanceExact(doc) ? column.binaryValue().utf8ToString() : "";
        String folded = FoldedText.ofDetails(event);
        if (!folded.equals(stored)) {
          set(IndexFormat.termOfEvent(event.id()), IndexFormat.DETAILS, folded);
        }
      }
    }
  }

  private void refoldNames(Entity entity) throws IOException {
    Term key = new Term(IndexFormat.ENTITY, IndexFormat.entityTerm(entity));
    set(key, IndexFormat.NAMES, FoldedText.ofNames(entity));
  }

  private void set(Term document, String column, String text) throws IOException {
    writer.updateDocValues(document, new BinaryDocValuesField(column, new BytesRef(text)));
  }
}
