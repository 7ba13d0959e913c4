package dev.auditgateway.index.store.backup;

import java.io.IOException;

/** A backup that was refused or has failed. The message has the cause and the remedy. */
public final class BackupException extends IOException {

  BackupException(String message) {
    super(message);
  }
}
