package dev.auditgateway.index.store.seal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.index.store.ArrivalOrder;
import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.SafeText;
import java.io.IOException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.LocalDate;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReaderContext;

/**
 * Computes the days of a seal from the stored events. It reads a batch of events at a time, and
 * keeps one running hash for each day. The methods block, and are not thread-safe.
 */
final class EventDigests {

  private static final int BATCH_EVENTS = 16_384;
  private static final long DAY_SECONDS = Duration.ofDays(1).toSeconds();

  private final IndexReader index;
  private final DocumentReader documents;
  private final BooleanSupplier isCancelled;
  private final BitSet segmentsRead = new BitSet();

  private static final class RunningDay {
    private final MessageDigest digest = SafeText.newSha256();
    private long events;

    void add(String json) {
      digest.update(json.getBytes(UTF_8));
      digest.update((byte) '\n');
      events++;
    }

    Seal.Day finish(LocalDate day) {
      return new Seal.Day(day, events, HexFormat.of().formatHex(digest.digest()));
    }
  }

  EventDigests(IndexReader index, BooleanSupplier isCancelled) {
    this.index = index;
    this.documents = new DocumentReader(index);
    this.isCancelled = isCancelled;
  }

  static LocalDate dayOf(long second) {
    return LocalDate.ofEpochDay(Math.floorDiv(second, DAY_SECONDS));
  }

  /**
   * The days of the events whose arrival numbers are from {@code first} and before {@code next}.
   */
  List<Seal.Day> of(long first, long next) throws IOException {
    SortedMap<LocalDate, RunningDay> days = new TreeMap<>();
    ArrivalOrder arrivals = new ArrivalOrder(index);
    for (long from = first; from < next; ) {
      if (isCancelled.getAsBoolean()) {
        throw new CancellationException();
      }
      int size = (int) Math.min(BATCH_EVENTS, next - from);
      NavigableMap<Long, Integer> batch = arrivals.first(size, from - 1, TimeRange.EARLIEST);
      for (int doc : batch.headMap(next).values()) {
        segmentsRead.set(documents.leafOf(doc).ord);
        days.computeIfAbsent(dayOf(documents.second(doc)), day -> new RunningDay())
            .add(String.valueOf(documents.json(doc))); // A forged event may have no JSON.
      }
      from = batch.isEmpty() ? next : batch.lastKey() + 1;
    }
    return days.entrySet().stream().map(day -> day.getValue().finish(day.getKey())).toList();
  }

  /** Compares the files of each segment that has been read with their checksums. */
  void verifyChecksums() throws IOException {
    for (LeafReaderContext segment : index.leaves()) {
      if (segmentsRead.get(segment.ord)) {
        segment.reader().checkIntegrity();
      }
    }
  }
}
