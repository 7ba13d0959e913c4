package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.function.Predicate;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.DocIdSetBuilder;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.StringHelper;

/** Iterates over the entities of a snapshot, but for those that are erased. It blocks. */
record EntityRows(IndexReader reader, boolean hasCurrentNames, Predicate<Entity> isErased) {

  /**
   * Visits the entities of a kind, in no particular order.
   *
   * @param mayMatch tests the stored folded names, if they are current, so that other rows need not
   *     be parsed
   */
  void visit(EntityKind kind, Predicate<String> mayMatch, IOConsumer<Entity> visitor)
      throws IOException {
    for (LeafReaderContext segment : reader.leaves()) {
      BinaryDocValues names = DocValues.getBinary(segment.reader(), IndexFormat.NAMES);
      BinaryDocValues rows = DocValues.getBinary(segment.reader(), IndexFormat.ROW);
      DocIdSetIterator docs = documentsOf(kind, segment.reader());
      while (docs.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
        int doc = docs.docID();
        if (DocumentReader.isLive(segment, doc)
            && (!hasCurrentNames
                || !names.advanceExact(doc)
                || mayMatch.test(names.binaryValue().utf8ToString()))
            && rows.advanceExact(doc)) {
          Entity row = StoredJson.toRow(kind, rows.binaryValue().utf8ToString());
          if (!isErased.test(row)) {
            visitor.accept(row);
          }
        }
      }
    }
  }

  private static DocIdSetIterator documentsOf(EntityKind kind, LeafReader segment)
      throws IOException {
    BytesRef prefix = new BytesRef(IndexFormat.entityPrefix(kind));
    DocIdSetBuilder docs = new DocIdSetBuilder(segment.maxDoc());
    TermsEnum keys = Terms.getTerms(segment, IndexFormat.ENTITY).iterator();
    BytesRef key = keys.seekCeil(prefix) == TermsEnum.SeekStatus.END ? null : keys.term();
    for (PostingsEnum postings = null;
        key != null && StringHelper.startsWith(key, prefix);
        key = keys.next()) {
      postings = keys.postings(postings, PostingsEnum.NONE);
      docs.add(postings);
    }
    return docs.build().iterator();
  }
}
