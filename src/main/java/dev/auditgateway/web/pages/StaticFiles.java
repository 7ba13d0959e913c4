package dev.auditgateway.web.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.CRC32;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/**
 * The files of one web page, read from the jar into memory, by their paths within its folder. Its
 * style sheets are also available joined, as {@code all.css}.
 */
final class StaticFiles {

  private final SortedMap<String, byte[]> files = new TreeMap<>();
  private final Map<String, byte[]> gzipped = new ConcurrentHashMap<>();
  private final List<String> ownPaths;
  private final String version;

  /**
   * Reads a folder on the class path.
   *
   * @param libraries names of further files, from those that the build unpacks
   */
  StaticFiles(String folder, List<String> libraries) {
    String prefix = "/" + folder + "/";
    try {
      for (Resource file :
          new PathMatchingResourcePatternResolver()
              .getResources("classpath:" + prefix + "**/*.*")) {
        String url = file.getURL().toString();
        files.put(
            url.substring(url.lastIndexOf(prefix) + prefix.length()), file.getContentAsByteArray());
      }
      ownPaths = List.copyOf(files.keySet());
      for (String name : libraries) {
        files.put(name, new ClassPathResource("browser-libraries/" + name).getContentAsByteArray());
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    String styles =
        files.keySet().stream()
            .filter(path -> path.endsWith(".css"))
            .map(this::textOf)
            .collect(joining("\n"));
    files.put("all.css", styles.getBytes(UTF_8));
    CRC32 checksum = new CRC32();
    files.values().forEach(checksum::update);
    version = HexFormat.of().toHexDigits((int) checksum.getValue());
  }

  /** The page's own paths, sorted, without the libraries. */
  List<String> pathsEndingIn(String suffix) {
    return ownPaths.stream().filter(path -> path.endsWith(suffix)).toList();
  }

  /** Returns a checksum that changes whenever any of the files changes. */
  String version() {
    return version;
  }

  byte @Nullable [] bytesOf(String path) {
    return files.get(path);
  }

  /** Compresses a file only once. Tomcat would do so again for every visitor. */
  byte[] gzippedBytesOf(String path) {
    return gzipped.computeIfAbsent(path, first -> gzip(requireNonNull(files.get(path), path)));
  }

  private static byte[] gzip(byte[] content) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream compressor = new GZIPOutputStream(bytes)) {
      compressor.write(content);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return bytes.toByteArray();
  }

  String textOf(String path) {
    return new String(requireNonNull(files.get(path), path), UTF_8);
  }
}
