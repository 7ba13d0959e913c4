package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOConsumer;
import org.apache.lucene.util.StringHelper;

/** Iterates over the entities of a snapshot, except for erased users. The methods block. */
public record EntityRows(IndexReader reader, boolean hasCurrentNames, Predicate<Entity> isErased) {

  /**
   * Visits the entities of a kind, in no particular order.
   *
   * @param mayMatch tests the stored folded names, if they are current, so that other rows need not
   *     be parsed
   */
  public void visit(EntityKind kind, Predicate<String> mayMatch, IOConsumer<Entity> visitor)
      throws IOException {
    for (LeafReaderContext segment : reader.leaves()) {
      BinaryDocValues names = DocValues.getBinary(segment.reader(), IndexFormat.NAMES);
      BinaryDocValues rows = DocValues.getBinary(segment.reader(), IndexFormat.ROW);
      for (Key key : keysOf(kind, segment)) {
        int doc = key.doc();
        if ((!hasCurrentNames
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

  /**
   * Visits the entities of a kind with their folded names. If the stored names are current, no row
   * is parsed.
   */
  public void visitNames(EntityKind kind, BiConsumer<Reference, String> visitor)
      throws IOException {
    if (!hasCurrentNames) {
      visit(kind, names -> true, row -> visitor.accept(row.reference(), FoldedText.ofNames(row)));
      return;
    }
    for (LeafReaderContext segment : reader.leaves()) {
      BinaryDocValues names = DocValues.getBinary(segment.reader(), IndexFormat.NAMES);
      for (Key key : keysOf(kind, segment)) {
        Reference entity = new Reference(kind, key.id());
        if (!isErased.test(entity) && names.advanceExact(key.doc())) {
          visitor.accept(entity, names.binaryValue().utf8ToString());
        }
      }
    }
  }

  /** An id that is too long for a keyword field is given as its hash. */
  private record Key(int doc, String id) {}

  /**
   * Lists the segment's entities of a kind in the order of their documents, without the deleted
   * ones.
   */
  private static List<Key> keysOf(EntityKind kind, LeafReaderContext segment) throws IOException {
    BytesRef prefix = new BytesRef(IndexFormat.entityPrefix(kind));
    List<Key> keys = new ArrayList<>();
    TermsEnum terms = Terms.getTerms(segment.reader(), IndexFormat.ENTITY).iterator();
    BytesRef term = terms.seekCeil(prefix) == TermsEnum.SeekStatus.END ? null : terms.term();
    for (PostingsEnum docs = null;
        term != null && StringHelper.startsWith(term, prefix);
        term = terms.next()) {
      docs = terms.postings(docs, PostingsEnum.NONE);
      while (docs.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
        if (DocumentReader.isLive(segment, docs.docID())) {
          keys.add(new Key(docs.docID(), term.utf8ToString().substring(prefix.length)));
        }
      }
    }
    keys.sort(Comparator.comparingInt(Key::doc));
    return keys;
  }
}
