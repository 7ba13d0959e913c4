package dev.auditgateway.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Shows whether anything in a folder has changed. */
public final class Folders {
  private Folders() {}

  public static List<Path> files(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  /** Each file's time of change and bytes. */
  public static Map<Path, String> contents(Path folder) throws IOException {
    Map<Path, String> contents = new HashMap<>();
    for (Path file : files(folder)) {
      contents.put(
          file,
          Files.getLastModifiedTime(file) + HexFormat.of().formatHex(Files.readAllBytes(file)));
    }
    return contents;
  }
}
