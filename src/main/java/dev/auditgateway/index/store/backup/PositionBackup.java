package dev.auditgateway.index.store.backup;

import dev.auditgateway.index.store.PositionFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * The destinations' positions at one moment, on their way to a backup.
 *
 * @param files each file's content, by its name
 */
record PositionBackup(Map<String, byte[]> files) {

  static PositionBackup of(Path index) throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    for (Path file : PositionFiles.listIn(index)) {
      byte[] content = Files.readAllBytes(file);
      if (!PositionFiles.isReadable(content)) {
        throw new BackupException(
            file
                + " is damaged, so it must not replace the backup's copy. Restore the file from the backup, or delete the file.");
      }
      files.put(file.getFileName().toString(), content);
    }
    return new PositionBackup(files);
  }

  /** Leaves the folder with these positions and no others. */
  void writeTo(Path backup) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      PositionFiles.replace(backup.resolve(file.getKey()), file.getValue());
    }
    for (Path file : PositionFiles.listIn(backup)) {
      if (!files.containsKey(file.getFileName().toString())) {
        Files.delete(file);
      }
    }
  }
}
