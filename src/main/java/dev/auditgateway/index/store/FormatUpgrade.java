package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.Term;
import org.apache.lucene.util.BytesRef;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Adds version 2's text columns to a version 1 index, from its stored JSON. No document is moved or
 * rewritten, and nothing takes effect until the next commit.
 */
record FormatUpgrade(IndexSnapshot old, IndexWriter writer, BooleanSupplier isCancelled) {
  private static final Logger log = LoggerFactory.getLogger("audit.index");

  void run() throws IOException {
    log.info(
        "Upgrading the index from format {} to {}. Queries are answered meanwhile, but text searches are slow.",
        old.data().format(),
        IndexFormat.VERSION);
    DocumentReader documents = old.documents();
    for (int doc = 0; doc < old.searcher().getIndexReader().maxDoc(); doc++) {
      if (isCancelled.getAsBoolean()) {
        throw new CancellationException();
      }
      if (documents.isEvent(doc)) {
        AuditEvent event = StoredJson.toEvent(documents.json(doc));
        set(IndexFormat.termOfEvent(event.id()), IndexFormat.DETAILS, FoldedText.ofDetails(event));
      }
    }
    for (EntityKind kind : EntityKind.values()) {
      old.entities()
          .visit(
              kind,
              names -> true,
              entity ->
                  set(
                      new Term(IndexFormat.ENTITY, IndexFormat.entityTerm(entity)),
                      IndexFormat.NAMES,
                      FoldedText.ofNames(entity)));
    }
  }

  private void set(Term document, String column, String text) throws IOException {
    if (!text.isEmpty()) {
      writer.updateDocValues(document, new BinaryDocValuesField(column, new BytesRef(text)));
    }
  }
}
