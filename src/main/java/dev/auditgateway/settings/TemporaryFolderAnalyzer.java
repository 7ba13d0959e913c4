package dev.auditgateway.settings;

import java.nio.file.FileSystemException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Says what to mount or set when there is no temporary folder, as on a read-only file system. */
final class TemporaryFolderAnalyzer extends AbstractFailureAnalyzer<FileSystemException> {

  @Override
  protected @Nullable FailureAnalysis analyze(Throwable rootFailure, FileSystemException cause) {
    Path folder = Path.of(System.getProperty("java.io.tmpdir"));
    if (cause.getFile() == null || !folder.equals(Path.of(cause.getFile()).getParent())) {
      return null;
    }
    return new FailureAnalysis(
        "The gateway cannot write to its temporary folder, " + folder + ".",
        "Mount a writable folder there (Docker: --tmpfs /tmp; Kubernetes: an emptyDir), or name another with the JVM option -Djava.io.tmpdir=FOLDER.",
        cause);
  }
}
