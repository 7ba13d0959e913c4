package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.lucene.codecs.CodecUtil;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.store.BufferedChecksumIndexInput;
import org.apache.lucene.store.ChecksumIndexInput;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexInput;
import org.apache.lucene.util.IOUtils;

/**
 * The last commit of an index that another process may be changing. All its files are held open, so
 * they can be read even after a merge has deleted them.
 *
 * @param files the open files by name, including the commit's own file
 */
public record PinnedCommit(
    Directory directory, SegmentInfos segments, Map<String, IndexInput> files)
    implements Closeable {

  private static final int CHUNK_BYTES = 128 * 1024;

  /**
   * Opens the last commit. If a merge deletes a file meanwhile, Lucene tries again with the later
   * commit.
   */
  public static PinnedCommit open(Directory directory) throws IOException {
    return new SegmentInfos.FindSegmentsFile<PinnedCommit>(directory) {
      @Override
      protected PinnedCommit doBody(String commitFile) throws IOException {
        return open(directory, SegmentInfos.readCommit(directory, commitFile));
      }
    }.run();
  }

  private static PinnedCommit open(Directory directory, SegmentInfos segments) throws IOException {
    Map<String, IndexInput> files = new TreeMap<>();
    try {
      for (String name : segments.files(true)) {
        files.put(name, directory.openInput(name, IOContext.DEFAULT));
      }
    } catch (IOException failure) {
      IOUtils.closeWhileHandlingException(files.values());
      throw failure;
    }
    return new PinnedCommit(directory, segments, files);
  }

  public boolean isReadable() {
    return CommitData.isReadable(segments.getUserData());
  }

  public CommitData data() {
    return CommitData.from(segments.getUserData());
  }

  public Set<String> fileNames() {
    return files.keySet();
  }

  public long length(String name) {
    return requireNonNull(files.get(name)).length();
  }

  /** Reads the whole file, and compares it with its checksum. */
  public boolean isWhole(String name) throws IOException {
    try {
      // CodecUtil.checksumEntireFile would make a system call for each kilobyte.
      ChecksumIndexInput input = new BufferedChecksumIndexInput(read(name));
      byte[] chunk = new byte[CHUNK_BYTES];
      for (long left = length(name) - CodecUtil.footerLength(); left > 0; left -= CHUNK_BYTES) {
        input.readBytes(chunk, 0, (int) Math.min(left, CHUNK_BYTES));
      }
      CodecUtil.checkFooter(input);
      return true;
    } catch (CorruptIndexException damaged) {
      return false;
    }
  }

  /** Returns the file, at its start. The caller need not close it. */
  public IndexInput read(String name) throws IOException {
    IndexInput input = requireNonNull(files.get(name)).clone();
    input.seek(0);
    return input;
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(files.values());
  }
}
