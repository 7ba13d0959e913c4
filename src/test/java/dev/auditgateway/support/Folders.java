package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Shows what a folder's files hold, and whether any has changed. */
public final class Folders {
  private Folders() {}

  public static List<Path> files(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  public static List<String> names(Path folder) throws IOException {
    return files(folder).stream().map(file -> file.getFileName().toString()).toList();
  }

  public static void copy(Path from, Path to) throws IOException {
    Files.createDirectories(to);
    for (Path file : files(from)) {
      Files.copy(file, to.resolve(file.getFileName()));
    }
  }

  /**
   * Changes one bit of the text in the first file that has it, in place, as a failing disk would.
   */
  public static Path flipABitOf(Path folder, String text) throws IOException {
    for (Path file : files(folder)) {
      int offset = textOf(file).indexOf(text);
      if (offset >= 0) {
        try (RandomAccessFile bytes = new RandomAccessFile(file.toFile(), "rw")) {
          bytes.seek(offset);
          bytes.write(text.charAt(0) ^ 8);
        }
        return file;
      }
    }
    throw new AssertionError("No file has " + text);
  }

  /** Those of the ASCII texts that some file has, in any case. */
  public static List<String> textsIn(Path folder, String... texts) throws IOException {
    StringBuilder bytes = new StringBuilder();
    for (Path file : files(folder)) {
      bytes.append(textOf(file).toLowerCase(Locale.ROOT));
    }
    return Stream.of(texts)
        .filter(text -> bytes.indexOf(text.toLowerCase(Locale.ROOT)) >= 0)
        .toList();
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

  /** A running gateway may have deleted the file since the folder was listed. */
  private static String textOf(Path file) throws IOException {
    try {
      return Files.readString(file, ISO_8859_1);
    } catch (NoSuchFileException deleted) {
      return "";
    }
  }
}
