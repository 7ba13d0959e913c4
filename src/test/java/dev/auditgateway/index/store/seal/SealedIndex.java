package dev.auditgateway.index.store.seal;

import dev.auditgateway.cli.Verification;
import dev.auditgateway.evidence.SigningKey;
import dev.auditgateway.index.store.IndexStore;
import dev.auditgateway.index.store.Stores;
import dev.auditgateway.index.store.write.IndexUpdater;
import dev.auditgateway.index.store.write.Purge;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.support.Keys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.InvalidKeyException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.IOConsumer;

/**
 * A small index with no gateway. Its events, e0 and so on, are six hours apart from 1 March 2026.
 */
public record SealedIndex(Path folder, Keys keys) {

  private static final Clock CLOCK =
      Clock.fixed(Instant.parse("2026-04-01T12:00:00.5Z"), ZoneOffset.UTC);

  public static long secondOf(int event) {
    return Instant.parse("2026-03-01T01:00:00Z").getEpochSecond() + event * 6L * 3600;
  }

  public static AuditEvent event(int number) {
    return Stores.event("e" + number, secondOf(number), "");
  }

  /** Stores and seals the events in each of the ranges between the numbers. */
  public SealedIndex seal(int... bounds) throws IOException {
    for (int i = 1; i < bounds.length; i++) {
      store(bounds[i - 1], bounds[i]);
      try (IndexStore store = Stores.open(folder)) {
        chainOf(store).sealNewEvents(() -> false);
      }
    }
    return this;
  }

  public void store(int from, int to) throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      Stores.commit(store, IntStream.range(from, to).mapToObj(SealedIndex::event).toList());
    }
  }

  /** Does what the purge job does, with a retention that begins at this event. */
  public void expireBefore(int event) throws IOException {
    try (IndexStore store = Stores.open(folder)) {
      chainOf(store).recordExpiry(secondOf(event));
      Purge purge = new Purge(store, new IndexUpdater(store));
      purge.deleteOnlyWholeDays();
      purge.run(30, secondOf(event), Set.of());
    }
  }

  public SealChain chainOf(IndexStore store) throws IOException {
    try {
      return new SealChain(store, SigningKey.read(keys.privatePem()), CLOCK);
    } catch (InvalidKeyException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  /** Changes the index with Lucene itself, so that every checksum is sound afterwards. */
  public void forge(IOConsumer<IndexWriter> change) throws IOException {
    try (Directory directory = FSDirectory.open(folder);
        IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig())) {
      change.accept(writer);
    }
  }

  public Path file() {
    return folder.resolve("seals.jsonl");
  }

  public void editSeals(Consumer<List<String>> change) throws IOException {
    List<String> lines = Files.readAllLines(file());
    change.accept(lines);
    Files.write(file(), lines);
  }

  public String lastHash() throws IOException {
    return Files.readString(file()).replaceFirst("(?s).*\"hash\":\"(\\w+)\"}\n", "$1");
  }

  public Verification verify(String... flags) {
    return Verification.of(
        folder, Stream.concat(Stream.of(keys.flag()), Stream.of(flags)).toArray(String[]::new));
  }
}
