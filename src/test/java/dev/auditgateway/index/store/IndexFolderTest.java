package dev.auditgateway.index.store;

import static dev.auditgateway.index.store.IndexFormatTest.ENDPOINT;
import static dev.auditgateway.index.store.Stores.copyOfSample;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.auditgateway.index.store.write.IndexUpdate;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.support.Folders;
import dev.auditgateway.support.platform.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NoMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.BytesRef;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What must not be used as an index stops start-up, and is left as it is. */
public class IndexFolderTest {
  @TempDir private Path folder;

  /** A null value takes the key out. */
  static void changeCommitData(Path folder, String key, String value) throws IOException {
    try (Directory directory = FSDirectory.open(folder);
        IndexWriter writer = writerOf(directory)) {
      Map<String, String> data = new HashMap<>();
      writer.getLiveCommitData().forEach(entry -> data.put(entry.getKey(), entry.getValue()));
      data.compute(key, (same, old) -> value);
      writer.setLiveCommitData(data.entrySet());
    }
  }

  /** Leaves the index as format 2, with stored text that no search of today's would match. */
  public static void downgrade(Path folder) throws IOException {
    try (Directory directory = FSDirectory.open(folder);
        IndexWriter writer = writerOf(directory)) {
      for (String type : Logs.TYPES) {
        writer.updateBinaryDocValue(
            new Term("type", type), IndexFormat.DETAILS, new BytesRef("folded otherwise"));
      }
    }
    changeCommitData(folder, "format", "2");
    changeCommitData(folder, "folding", "1");
  }

  private static IndexWriter writerOf(Directory directory) throws IOException {
    return new IndexWriter(
        directory, new IndexWriterConfig().setMergePolicy(NoMergePolicy.INSTANCE));
  }

  private void assertRefused(String... messageParts) throws IOException {
    Map<Path, String> before = Folders.contents(folder);

    assertThatThrownBy(() -> IndexStore.open(folder, ENDPOINT, row -> false).close())
        .hasMessageContainingAll(messageParts)
        .hasMessageContaining(folder + " (audit.index.path)");
    assertThat(Folders.contents(folder)).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {"segments_1", "segments_9"})
  void aCommitOfAnotherCopyBesideAWholeOne(String name) throws IOException {
    Files.copy(
        Path.of("src/test/resources/index/format-1/segments_5"),
        copyOfSample(2, folder).resolve(name));

    assertRefused("has a whole index, and also " + name, "Move that file out");
  }

  @Test
  void aWholeCommitOfAnOlderCopyThatWouldBeTakenForTheIndex(@TempDir Path newer)
      throws IOException {
    changeCommitData(copyOfSample(1, newer), "completeBefore", "1800000000");
    changeCommitData(copyOfSample(1, folder), "note", "once");
    changeCommitData(folder, "note", "twice");
    Files.copy(newer.resolve("segments_6"), folder.resolve("segments_6"));

    assertRefused("has a whole index, and also segments_7");
  }

  @Test
  void butNotTheCommitThatACrashLeavesBehind() throws IOException {
    changeCommitData(copyOfSample(1, folder), "completeBefore", "1800000000");
    Files.copy(
        Path.of("src/test/resources/index/format-1/segments_5"), folder.resolve("segments_5"));

    try (IndexStore store = IndexStore.open(folder, ENDPOINT, row -> false)) {
      new IndexUpdater(store).update(IndexUpdate::commit);
      assertThat(store.data().completeBefore()).isEqualTo(1_800_000_000);
    }
  }

  @Test
  void noFileOfTheUsersIsDeleted() throws IOException {
    List<Path> own = new ArrayList<>();
    for (String name :
        List.of(
            "_notes.txt",
            "_notes.doc",
            "_my_notes_1.tmp",
            "_0.cfs.bak",
            "segments.txt",
            "segments_5.bak",
            "pending_segments.md")) {
      own.add(Files.writeString(folder.resolve(name), "mine"));
    }
    Path leftByACrash = Files.createFile(copyOfSample(1, folder).resolve("_9.fdt"));

    try (IndexStore store = IndexStore.open(folder, ENDPOINT, row -> false)) {
      new IndexUpdater(store).update(IndexUpdate::commit);
    }

    assertThat(own).allSatisfy(file -> assertThat(file).hasContent("mine"));
    assertThat(leftByACrash).doesNotExist();
  }

  @Test
  void aNewerFormat() throws IOException {
    changeCommitData(copyOfSample(1, folder), "format", String.valueOf(IndexFormat.VERSION + 1));

    assertRefused("newer format", "Run the release that wrote it");
  }

  @Test
  void anotherProgramsIndex() throws IOException {
    changeCommitData(folder, "owner", "someone else");

    assertRefused("another program's index");
  }

  @Test
  void aFolderOfOtherFiles() throws IOException {
    Files.writeString(folder.resolve("_notes.txt"), "Lucene would take this for its own.");

    assertRefused("holds files, but no index", "It has \"_notes.txt\"", "Name an empty folder");
  }

  @Test
  void anyFileThatIsChangedCutShortOrMissing() throws IOException {
    copyOfSample(1, folder);
    Random random = new Random(1);
    for (Path file : Folders.files(folder)) {
      byte[] whole = Files.readAllBytes(file);
      for (int i = 0; i < 20; i++) {
        byte[] changed = whole.clone();
        changed[random.nextInt(whole.length)] ^= (byte) (1 << random.nextInt(8));
        Files.write(
            file, i % 4 == 0 ? Arrays.copyOf(whole, random.nextInt(whole.length)) : changed);
        assertRefused("is damaged", "Restore it from a backup", "audit.destinations.NAME.start");
      }
      Files.delete(file);
      assertRefused(
          file.toString().contains("segments") ? "segments_N is lost" : "is damaged", "backup");
      Files.write(file, whole);
    }
    try (IndexStore mended = IndexStore.open(folder, ENDPOINT, row -> false)) {
      assertThat(mended.data().events()).isEqualTo(6);
    }
  }
}
