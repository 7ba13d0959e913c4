package dev.auditgateway.index.store;

import static dev.auditgateway.index.store.IndexFormatTest.ENDPOINT;
import static dev.auditgateway.index.store.IndexFormatTest.copyOfSample;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What must not be used as an index stops start-up, and is left as it is. */
class IndexFolderTest {
  @TempDir private Path folder;

  static void changeCommitData(Path folder, String key, String value) throws IOException {
    try (Directory directory = FSDirectory.open(folder);
        IndexWriter writer =
            new IndexWriter(
                directory, new IndexWriterConfig().setMergePolicy(NoMergePolicy.INSTANCE))) {
      Map<String, String> data = new HashMap<>();
      writer.getLiveCommitData().forEach(entry -> data.put(entry.getKey(), entry.getValue()));
      data.put(key, value);
      writer.setLiveCommitData(data.entrySet());
    }
  }

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.sorted().toList();
    }
  }

  private Map<Path, String> contents() throws IOException {
    Map<Path, String> contents = new HashMap<>();
    for (Path file : files()) {
      contents.put(
          file,
          Files.getLastModifiedTime(file) + HexFormat.of().formatHex(Files.readAllBytes(file)));
    }
    return contents;
  }

  private void assertRefused(String endpoint, String... messageParts) throws IOException {
    Map<Path, String> before = contents();

    assertThatThrownBy(() -> IndexStore.open(folder, endpoint).close())
        .hasMessageContainingAll(messageParts)
        .hasMessageContaining(folder + " (audit.index.path)");
    assertThat(contents()).isEqualTo(before);
  }

  @Test
  void anotherEndpoint() throws IOException {
    copyOfSample(1, folder);

    assertRefused(
        "https://other.invalid", "another endpoint, " + ENDPOINT, "Correct REINFER_ENDPOINT");
  }

  @Test
  void aNewerFormat() throws IOException {
    changeCommitData(copyOfSample(1, folder), "format", String.valueOf(IndexFormat.VERSION + 1));

    assertRefused(ENDPOINT, "newer format", "Run the release that wrote it");
  }

  @Test
  void anotherProgramsIndex() throws IOException {
    changeCommitData(folder, "owner", "someone else");

    assertRefused(ENDPOINT, "another program's index");
  }

  @Test
  void aFolderOfOtherFiles() throws IOException {
    Files.writeString(folder.resolve("_notes.txt"), "Lucene would take this for its own.");

    assertRefused(ENDPOINT, "holds files, but no index", "Name an empty folder");
  }

  @Test
  void anyFileThatIsChangedCutShortOrMissing() throws IOException {
    copyOfSample(1, folder);
    Random random = new Random(1);
    for (Path file : files()) {
      byte[] whole = Files.readAllBytes(file);
      for (int i = 0; i < 20; i++) {
        byte[] changed = whole.clone();
        changed[random.nextInt(whole.length)] ^= (byte) (1 << random.nextInt(8));
        Files.write(
            file, i % 4 == 0 ? Arrays.copyOf(whole, random.nextInt(whole.length)) : changed);
        assertRefused(ENDPOINT, "is damaged", "Restore it from a backup");
      }
      Files.delete(file);
      assertRefused(
          ENDPOINT,
          file.toString().contains("segments") ? "segments_N is lost" : "is damaged",
          "backup");
      Files.write(file, whole);
    }
    try (IndexStore mended = IndexStore.open(folder, ENDPOINT)) {
      assertThat(mended.data().events()).isEqualTo(6);
    }
  }
}
