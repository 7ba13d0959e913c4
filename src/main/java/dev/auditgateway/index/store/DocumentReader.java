package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.Finding;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.lucene.index.BinaryDocValues;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.ReaderUtil;
import org.apache.lucene.index.SortedNumericDocValues;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.Bits;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds documents, and reads their fields in any order. The reader blocks, and is not thread-safe.
 */
public final class DocumentReader {
  /** No document. */
  public static final int NONE = -1;

  private static final int SEQUENTIAL_READ_THRESHOLD = 8;

  private final List<LeafReaderContext> leaves;
  private final int maxDoc;
  private final Map<String, List<TermsEnum>> termsByField = new HashMap<>();
  private @Nullable StoredFields storedFields;
  private int storedFieldsLeaf;
  private int lastRead = NONE;
  private int neighboursRead;

  public DocumentReader(IndexReader reader) {
    this.leaves = reader.leaves();
    this.maxDoc = reader.maxDoc();
  }

  /** The document of the event with this id, or {@link #NONE}. Documents are in the log's order. */
  public int find(@Nullable String eventId) throws IOException {
    return eventId == null ? NONE : findTerm(IndexFormat.idTerm(eventId));
  }

  /** As {@link #find}, for an {@link IndexFormat#idTerm}. */
  public int findTerm(BytesRef id) throws IOException {
    return first(find(IndexFormat.ID, id));
  }

  public List<AuditEvent> notStored(List<AuditEvent> events) throws IOException {
    List<AuditEvent> others = new ArrayList<>();
    for (AuditEvent event : events) {
      if (find(event.id()) == NONE) {
        others.add(event);
      }
    }
    return others;
  }

  /** A regular event that has the value and is dated from the second on, or {@link #NONE}. */
  public int anyEventWith(EventAttribute attribute, String value, long from) throws IOException {
    if (!IndexFormat.isKeyword(value)) {
      return NONE;
    }
    BytesRef term = new BytesRef(value);
    List<TermsEnum> terms = termsOf(IndexFormat.fieldOf(attribute));
    // Try the newest segment first, since its first match is nearly always late enough.
    for (int ord = leaves.size() - 1; ord >= 0; ord--) {
      if (terms.get(ord).seekExact(term)) {
        LeafReaderContext leaf = leaves.get(ord);
        PostingsEnum postings = terms.get(ord).postings(null, PostingsEnum.NONE);
        while (postings.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
          int doc = leaf.docBase + postings.docID();
          if (isLive(leaf, postings.docID()) && second(doc) >= from) {
            return doc;
          }
        }
      }
    }
    return NONE;
  }

  public List<Integer> irregulars() throws IOException {
    return find(IndexFormat.IRREGULAR.field(), IndexFormat.IRREGULAR.bytes());
  }

  /** False for an entity's document, and for a deleted one. */
  public boolean isEvent(int doc) throws IOException {
    LeafReaderContext leaf = leafOf(doc);
    return isLive(leaf, doc - leaf.docBase)
        && DocValues.getNumeric(leaf.reader(), IndexFormat.NUMBER).advanceExact(doc - leaf.docBase);
  }

  /** The nearest earlier document that is an event's, or {@link #NONE}. */
  public int eventBefore(int doc) throws IOException {
    int earlier = doc - 1;
    while (earlier > NONE && !isEvent(earlier)) {
      earlier--;
    }
    return earlier;
  }

  /** The nearest later document that is an event's, or {@link #NONE}. */
  public int eventAfter(int doc) throws IOException {
    for (int later = doc + 1; later < maxDoc; later++) {
      if (isEvent(later)) {
        return later;
      }
    }
    return NONE;
  }

  public long arrival(int doc) throws IOException {
    return numeric(IndexFormat.NUMBER, doc);
  }

  /** The bits of each {@link Finding} that has been reported of the event. */
  public long reported(int doc) throws IOException {
    LeafReaderContext leaf = leafOf(doc);
    NumericDocValues bits = DocValues.getNumeric(leaf.reader(), IndexFormat.REPORTED);
    return bits.advanceExact(doc - leaf.docBase) ? bits.longValue() : 0;
  }

  public List<Finding> findings(int doc) throws IOException {
    long bits = reported(doc);
    return bits == 0
        ? List.of()
        : Stream.of(Finding.values())
            .filter(each -> (bits & IndexFormat.bitOf(each)) != 0)
            .toList();
  }

  public long second(int doc) throws IOException {
    return numeric(IndexFormat.SECOND, doc);
  }

  private long numeric(String field, int doc) throws IOException {
    LeafReaderContext leaf = leafOf(doc);
    SortedNumericDocValues values = DocValues.getSortedNumeric(leaf.reader(), field);
    if (!values.advanceExact(doc - leaf.docBase)) {
      throw new IOException("An event has no " + field);
    }
    return values.nextValue();
  }

  public String json(int doc) throws IOException {
    LeafReaderContext leaf = leafOf(doc);
    // Only one segment's reader is kept open, since each has its own buffers.
    if (storedFields == null || storedFieldsLeaf != leaf.ord) {
      storedFields = leaf.reader().storedFields();
      storedFieldsLeaf = leaf.ord;
      neighboursRead = 0;
    }
    neighboursRead = Math.abs(doc - lastRead) <= SEQUENTIAL_READ_THRESHOLD ? neighboursRead + 1 : 0;
    if (neighboursRead == SEQUENTIAL_READ_THRESHOLD) {
      // For sequential reads: the merge instance decompresses each block only once.
      storedFields = ((CodecReader) leaf.reader()).getFieldsReader().getMergeInstance();
    }
    lastRead = doc;
    return storedFields.document(doc - leaf.docBase).get(IndexFormat.JSON);
  }

  /** The entity's latest description, or null if it has none. */
  public @Nullable Entity entity(Entity reference) throws IOException {
    int doc = first(find(IndexFormat.ENTITY, IndexFormat.entityTerm(reference)));
    return doc == NONE ? null : row(reference.kind(), doc);
  }

  /** Whether there is a row for this {@link IndexFormat#entityTerm}. */
  public boolean hasRow(BytesRef key) throws IOException {
    return !find(IndexFormat.ENTITY, key).isEmpty();
  }

  /** The users who have this email, in any case, in the field for present or for former emails. */
  List<Entity> usersWith(String field, String email) throws IOException {
    List<Entity> users = new ArrayList<>();
    for (int doc : find(field, IndexFormat.emailTerm(email))) {
      users.add(row(EntityKind.USER, doc));
    }
    return users;
  }

  private Entity row(EntityKind kind, int doc) throws IOException {
    LeafReaderContext leaf = leafOf(doc);
    BinaryDocValues rows = DocValues.getBinary(leaf.reader(), IndexFormat.ROW);
    if (!rows.advanceExact(doc - leaf.docBase)) {
      throw new IOException("An entity has no row");
    }
    return StoredJson.toRow(kind, rows.binaryValue().utf8ToString());
  }

  private List<Integer> find(String field, BytesRef term) throws IOException {
    List<Integer> docs = new ArrayList<>();
    List<TermsEnum> terms = termsOf(field);
    for (LeafReaderContext leaf : leaves) {
      if (terms.get(leaf.ord).seekExact(term)) {
        PostingsEnum postings = terms.get(leaf.ord).postings(null, PostingsEnum.NONE);
        while (postings.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
          if (isLive(leaf, postings.docID())) {
            docs.add(leaf.docBase + postings.docID());
          }
        }
      }
    }
    return docs;
  }

  private List<TermsEnum> termsOf(String field) throws IOException {
    List<TermsEnum> terms = termsByField.get(field);
    if (terms == null) {
      terms = new ArrayList<>();
      for (LeafReaderContext leaf : leaves) {
        terms.add(Terms.getTerms(leaf.reader(), field).iterator());
      }
      termsByField.put(field, terms);
    }
    return terms;
  }

  private static int first(List<Integer> docs) {
    return docs.isEmpty() ? NONE : docs.get(0);
  }

  public LeafReaderContext leafOf(int doc) {
    return leaves.get(ReaderUtil.subIndex(doc, leaves));
  }

  public static void removeDeleted(LeafReader segment, FixedBitSet docs) {
    if (segment.hasDeletions()) {
      docs.and(FixedBitSet.copyOf(segment.getLiveDocs()));
    }
  }

  /** Whether the document has not been deleted. Its number is relative to the leaf. */
  public static boolean isLive(LeafReaderContext leaf, int doc) {
    Bits live = leaf.reader().getLiveDocs();
    return live == null || live.get(doc);
  }
}
