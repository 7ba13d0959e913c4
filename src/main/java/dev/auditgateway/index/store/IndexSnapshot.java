package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.Redaction;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.MultiTerms;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.Scorer;
import org.apache.lucene.search.Weight;
import org.apache.lucene.util.BytesRef;
import org.jspecify.annotations.Nullable;

/**
 * The index as of one commit. A snapshot is reference-counted, and is freed after its last close.
 * It hides the rows of erased users, because those stay in the files until the next purge.
 */
public final class IndexSnapshot implements AutoCloseable {
  private final DirectoryReader reader;
  private final IndexSearcher searcher;
  private final CommitData data;
  private final Integrity integrity;
  private final RowCache rows;

  private final Predicate<Entity> isErased;
  private SoftReference<@Nullable EntityDirectory> projectRows = new SoftReference<>(null);

  /**
   * Receives one segment's matches, which are numbered within the segment and include deleted
   * documents.
   */
  public interface SegmentVisitor {
    /** Returns whether to visit the next segment. */
    boolean visit(LeafReaderContext segment, DocIdSetIterator matches) throws IOException;
  }

  IndexSnapshot(DirectoryReader reader, Integrity integrity, Predicate<Entity> isErased)
      throws IOException {
    this(reader, integrity, new RowCache(), isErased);
  }

  private IndexSnapshot(
      DirectoryReader reader, Integrity integrity, RowCache rows, Predicate<Entity> isErased)
      throws IOException {
    this.reader = reader;
    this.integrity = integrity;
    this.rows = rows;

    this.isErased = isErased;
    this.searcher = searcherOf(reader);
    this.data = CommitData.from(reader.getIndexCommit().getUserData());
  }

  public static IndexSearcher searcherOf(IndexReader reader) {
    IndexSearcher searcher = new IndexSearcher(reader);
    searcher.setQueryCache(null); // The cache would use heap outside the HeapBudget.
    return searcher;
  }

  /** A number that differs for each commit of one store, for use in the keys of caches. */
  public long version() {
    return reader.getVersion();
  }

  public CommitData data() {
    return data;
  }

  /** Fails if the index has been found damaged, even since this snapshot was taken. */
  public void requireReadable() {
    integrity.requireReadable();
  }

  public IndexSearcher searcher() {
    return searcher;
  }

  /** A new reader, which is not thread-safe. */
  public DocumentReader documents() {
    return new DocumentReader(reader);
  }

  /** The entity's latest description, or null. The reader must belong to this snapshot. */
  public @Nullable Entity row(Entity.Reference entity, DocumentReader documents)
      throws IOException {
    return isErased.test(entity) ? null : rows.get(version(), entity, documents);
  }

  /** The ids of the users who have the email. The reader must belong to this snapshot. */
  public List<String> usersWith(String email, DocumentReader documents) throws IOException {
    return idsOf(documents.usersWith(IndexFormat.EMAIL, email));
  }

  /** As {@link #usersWith}, for the users who once had the email and now have another. */
  public List<String> formerUsersOf(String email, DocumentReader documents) throws IOException {
    return idsOf(documents.usersWith(IndexFormat.FORMER_EMAIL, email));
  }

  private List<String> idsOf(List<Entity> users) {
    return users.stream().filter(isErased.negate()).map(Entity::id).toList();
  }

  /** False if no stored user has a former email. This reads no file. */
  public boolean mayHaveFormerEmails() {
    return reader.leaves().stream()
        .anyMatch(
            leaf -> leaf.reader().getFieldInfos().fieldInfo(IndexFormat.FORMER_EMAIL) != null);
  }

  public EntityRows entities() {
    return new EntityRows(reader, data.hasCurrentText(), isErased);
  }

  /**
   * The rows of all the projects, and of their datasets, sources and streams. They are kept while
   * the heap has room, since every step of a walk needs them. The caller must not change them.
   */
  public synchronized EntityDirectory projectRows() throws IOException {
    EntityDirectory directory = projectRows.get();
    if (directory == null) {
      List<Entity> all = new ArrayList<>();
      entities().visit(EntityKind.PROJECT, names -> true, all::add);
      for (EntityKind kind : Redaction.PLACED_KINDS) {
        entities().visit(kind, names -> true, all::add);
      }
      directory = new EntityDirectory(all);
      projectRows = new SoftReference<>(directory);
    }
    return directory;
  }

  /** Visits the segments in order, from the one that has the given document. */
  public void visit(Query query, int from, SegmentVisitor visitor) throws IOException {
    Weight weight = searcher.createWeight(searcher.rewrite(query), ScoreMode.COMPLETE_NO_SCORES, 1);
    for (LeafReaderContext segment : reader.leaves()) {
      Scorer scorer =
          segment.docBase + segment.reader().maxDoc() > from ? weight.scorer(segment) : null;
      if (scorer != null && !visitor.visit(segment, scorer.iterator())) {
        return;
      }
    }
  }

  /** The distinct values that regular events have for the attribute. */
  public List<String> valuesOf(EventAttribute attribute) throws IOException {
    List<String> values = new ArrayList<>();
    Terms terms = MultiTerms.getTerms(reader, IndexFormat.fieldOf(attribute));
    TermsEnum next = terms == null ? TermsEnum.EMPTY : terms.iterator();
    for (BytesRef value = next.next(); value != null; value = next.next()) {
      values.add(value.utf8ToString());
    }
    return values;
  }

  /** Returns false if the snapshot has been freed. Otherwise the caller must close it. */
  public boolean retain() {
    return reader.tryIncRef();
  }

  Collection<String> files() throws IOException {
    return reader.getIndexCommit().getFileNames();
  }

  long generation() throws IOException {
    return reader.getIndexCommit().getGeneration();
  }

  /** A snapshot of the latest commit, or null if there is no later commit. */
  @Nullable IndexSnapshot successor() throws IOException {
    DirectoryReader newer = DirectoryReader.openIfChanged(reader);
    return newer == null ? null : new IndexSnapshot(newer, integrity, rows, isErased);
  }

  @Override
  public void close() {
    try {
      reader.decRef();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
