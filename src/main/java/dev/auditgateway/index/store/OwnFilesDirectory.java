package dev.auditgateway.index.store;

import java.io.IOException;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FilterDirectory;
import org.apache.lucene.store.IOContext;
import org.apache.lucene.store.IndexOutput;

/**
 * Shows Lucene only the files that it writes for this index. Otherwise it would delete any file
 * whose name starts with an underscore and is not in a commit, such as a user's {@code _notes.txt}.
 */
public final class OwnFilesDirectory extends FilterDirectory {
  private static final Pattern OWN_FILE =
      Pattern.compile(
          """
          (pending_)?segments_[0-9a-z]+
          | _[0-9a-z]+ \\.(si|cfs|cfe|fnm|fd[mtx]|kd[dim])
          | _[0-9a-z]+ _[0-9a-z]+ \\.(liv|fnm)
          | _[0-9a-z]+ (_[0-9a-z]+)? _Lucene\\d+_\\d+ \\.[a-z]+
          | _[0-9a-z]+ _(Lucene|bkd).* \\.tmp
          """,
          Pattern.COMMENTS);

  public OwnFilesDirectory(Directory folder) {
    super(folder);
  }

  @Override
  public String[] listAll() throws IOException {
    return Stream.of(in.listAll()).filter(OWN_FILE.asMatchPredicate()).toArray(String[]::new);
  }

  /**
   * Refuses an unknown name, so that every test fails if a new field or a new version of Lucene
   * brings a new kind of file.
   */
  @Override
  public IndexOutput createOutput(String name, IOContext context) throws IOException {
    if (!OWN_FILE.matcher(name).matches()) {
      throw new IllegalStateException("The file " + name + " would not be recognised");
    }
    return in.createOutput(name, context);
  }
}
