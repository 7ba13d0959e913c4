package dev.auditgateway.index.store.seal;

import java.io.IOException;

/**
 * A line of the {@link SealFile} is not what the gateway wrote there. The message is a sentence.
 */
public final class BrokenSealException extends IOException {

  BrokenSealException(int line, String fault) {
    super("Line " + line + " of " + SealFile.NAME + " " + fault + ".");
  }
}
