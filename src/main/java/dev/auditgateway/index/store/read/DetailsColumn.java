package dev.auditgateway.index.store.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOSupplier;

/**
 * The folded text of one segment's details, to be read in the order of the documents.
 *
 * @param events those that may have such text
 * @param text that of the iterator's current event
 */
record DetailsColumn(DocIdSetIterator events, IOSupplier<String> text) {

  /** How to read the details of any segment in a snapshot. */
  enum Source {
    COLUMN,
    /** Until an upgrade has ended, the text is derived from each event's JSON. */
    JSON,
    /** For a caller who may not see details. */
    NONE
  }

  static DetailsColumn open(Source source, LeafReader segment) throws IOException {
    return switch (source) {
      case COLUMN -> {
        BinaryDocValues column = DocValues.getBinary(segment, IndexFormat.DETAILS);
        yield new DetailsColumn(column, () -> textOf(column.binaryValue()));
      }
      case JSON -> {
        DocIdSetIterator events = DocValues.getNumeric(segment, IndexFormat.NUMBER);
        DocumentReader stored = new DocumentReader(segment);
        yield new DetailsColumn(
            events, () -> FoldedText.ofDetails(StoredJson.toEvent(stored.json(events.docID()))));
      }
      case NONE -> new DetailsColumn(DocIdSetIterator.empty(), () -> "");
    };
  }

  private static String textOf(BytesRef bytes) {
    return new String(bytes.bytes, bytes.offset, bytes.length, UTF_8);
  }
}
