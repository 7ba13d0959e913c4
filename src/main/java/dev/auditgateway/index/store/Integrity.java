package dev.auditgateway.index.store;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.IndexFormatTooNewException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.jspecify.annotations.Nullable;

/**
 * Verifies an open index's files against their checksums, and remembers any damage. A damaged index
 * is neither read nor changed again. This class is thread-safe.
 *
 * <p>Lucene does not verify what it reads. So whatever is read from a damaged segment and written
 * again would get a valid checksum, and could never be told from the truth.
 */
final class Integrity {

  private final Path folder;
  private volatile @Nullable String damage;

  /** A segment's version changes whenever one of its documents is deleted or gets a new value. */
  private record SegmentVersion(String name, int documents, long valuesGeneration) {

    static SegmentVersion of(SegmentReader segment) {
      return new SegmentVersion(
          segment.getSegmentName(), segment.numDocs(), segment.getSegmentInfo().getDocValuesGen());
    }
  }

  Integrity(Path folder) {
    this.folder = folder;
  }

  /** Verifies the whole of the last commit, while the index may be changing. */
  void verifyLastCommit(Directory directory) throws IOException {
    requireWritable();
    try (PinnedCommit commit = PinnedCommit.open(directory)) {
      for (String file : commit.fileNames()) {
        CodecUtil.checksumEntireFile(commit.read(file));
      }
    } catch (CorruptIndexException
        | IndexFormatTooOldException
        | IndexFormatTooNewException mismatch) {
      // Lucene reads a commit's version before its checksum.
      throw record(mismatch);
    }
  }

  /**
   * Verifies each committed segment that an update has deleted from, written to or merged away. An
   * update copies from no other segment, because it deletes each document that it adds again.
   */
  void verifyChanged(Directory directory, IndexReader committed, IndexReader pending)
      throws IOException {
    requireWritable();
    Set<SegmentVersion> unchanged = new HashSet<>();
    segmentsOf(pending).forEach(segment -> unchanged.add(SegmentVersion.of(segment)));
    for (SegmentReader segment : segmentsOf(committed)) {
      if (!unchanged.contains(SegmentVersion.of(segment))) {
        verify(directory, segment.getSegmentInfo().files());
      }
    }
  }

  private static List<SegmentReader> segmentsOf(IndexReader index) {
    return index.leaves().stream().map(leaf -> (SegmentReader) leaf.reader()).toList();
  }

  private void verify(Directory directory, Collection<String> files) throws IOException {
    for (String file : files) {
      try (IndexInput input = directory.openInput(file, IOContext.READONCE)) {
        CodecUtil.checksumEntireFile(input);
      } catch (CorruptIndexException mismatch) {
        throw record(mismatch);
      }
    }
  }

  IndexDamagedException record(IOException mismatch) {
    String what = String.valueOf(mismatch.getMessage());
    damage = what;
    return new IndexDamagedException(folder, what);
  }

  void requireWritable() throws IndexDamagedException {
    String known = damage;
    if (known != null) {
      throw new IndexDamagedException(folder, known);
    }
  }

  void requireReadable() {
    if (damage != null) {
      throw new AuditException(
          ErrorCode.INTERNAL_ERROR,
          "The index is damaged on disk, so it gives no answers. The gateway's log has the remedy.");
    }
  }
}
