package dev.auditgateway.index.store;

import java.io.IOException;
import java.nio.file.Path;

/** The index's files were deleted or replaced while the gateway had them open. */
public final class IndexGoneException extends IOException {

  IndexGoneException(Path folder) {
    super("The index in " + folder + " was deleted or replaced while the gateway was running");
  }
}
