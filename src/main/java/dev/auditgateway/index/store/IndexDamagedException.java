package dev.auditgateway.index.store;

import java.io.IOException;
import java.nio.file.Path;

/** A file of the index no longer matches its checksum. */
public final class IndexDamagedException extends IOException {

  IndexDamagedException(Path folder, String what) {
    super("The index in " + folder + " is damaged on disk: " + what);
  }
}
