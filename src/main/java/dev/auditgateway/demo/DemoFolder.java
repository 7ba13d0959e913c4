package dev.auditgateway.demo;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.util.FileSystemUtils;

/**
 * A temporary folder for the demo's index. The index is not kept, since each run has a different
 * history.
 */
record DemoFolder(Path path) implements Closeable {

  static DemoFolder create() throws IOException {
    return new DemoFolder(Files.createTempDirectory("audit-demo-index-"));
  }

  @Override
  public void close() throws IOException {
    FileSystemUtils.deleteRecursively(path);
  }
}
