package dev.auditgateway.index.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongPredicate;
import org.apache.lucene.index.DocValues;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.SortedNumericDocValues;

/**
 * Finds events by arrival number. Documents lie in the platform's order, which differs from the
 * order of arrival only where an event was late. So this class divides each segment into blocks,
 * and notes each block's least and greatest arrival number once. A search then reads only the few
 * blocks that may have its events. The methods block, and are not thread-safe.
 */
public final class ArrivalOrder {

  private static final int BLOCK_DOCUMENTS = 1024;

  /** A segment's numbers and dates never change, so its blocks last as long as it is open. */
  private static final Cache<IndexReader.CacheKey, List<Block>> BLOCKS =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

  private final IndexReader index;

  /** The documents are numbered within the segment, and include deleted ones. */
  private record Block(int firstDoc, long minNumber, long maxNumber, long maxSecond) {}

  /** The documents from {@code from}, inclusive, to {@code to}, exclusive. */
  public record DocRange(int from, int to) {}

  private interface EventVisitor {
    void visit(int doc, long number, long second);
  }

  public ArrivalOrder(IndexReader index) {
    this.index = index;
  }

  /**
   * The documents of the first events to arrive after a number, by their numbers.
   *
   * @param from events that are dated before this second are left out
   */
  public NavigableMap<Long, Integer> first(int max, long after, long from) throws IOException {
    NavigableMap<Long, Integer> docs = new TreeMap<>();
    LongPredicate isEarlyEnough = number -> docs.size() < max || number < docs.lastKey();
    visitArrivals(
        after,
        from,
        isEarlyEnough,
        (doc, number, second) -> {
          docs.put(number, doc);
          if (docs.size() > max) {
            docs.pollLastEntry();
          }
        });
    return docs;
  }

  /** The earliest date of the events that a destination is owed, or {@link Long#MAX_VALUE}. */
  public long earliestSecondOwed(Position position) throws IOException {
    LongSummaryStatistics seconds = new LongSummaryStatistics();
    visitArrivals(
        position.last().number(),
        position.range().from(),
        number -> true,
        (doc, number, second) -> seconds.accept(second));
    return seconds.getMin();
  }

  /** Returns the documents that may have an event whose number lies strictly between these two. */
  public DocRange docsBetween(long after, long before) throws IOException {
    IntSummaryStatistics firstDocs = new IntSummaryStatistics();
    for (LeafReaderContext segment : index.leaves()) {
      for (Block block : blocksOf(segment.reader())) {
        if (block.maxNumber() > after && block.minNumber() < before) {
          firstDocs.accept(segment.docBase + block.firstDoc());
        }
      }
    }
    return firstDocs.getCount() == 0
        ? new DocRange(0, 0)
        : new DocRange(firstDocs.getMin(), firstDocs.getMax() + BLOCK_DOCUMENTS);
  }

  private void visitArrivals(
      long after, long from, LongPredicate isEarlyEnough, EventVisitor visitor) throws IOException {
    for (LeafReaderContext segment : index.leaves()) {
      for (Block block : blocksOf(segment.reader())) {
        if (block.maxNumber() > after
            && block.maxSecond() >= from
            && isEarlyEnough.test(block.minNumber())) {
          visitBlock(
              segment.reader(),
              block.firstDoc(),
              (doc, number, second) -> {
                if (number > after
                    && second >= from
                    && isEarlyEnough.test(number)
                    && DocumentReader.isLive(segment, doc)) {
                  visitor.visit(segment.docBase + doc, number, second);
                }
              });
        }
      }
    }
  }

  private static List<Block> blocksOf(LeafReader segment) throws IOException {
    IndexReader.CacheKey key = segment.getCoreCacheHelper().getKey();
    List<Block> blocks = BLOCKS.getIfPresent(key);
    if (blocks == null) {
      blocks = new ArrayList<>();
      for (int firstDoc = 0; firstDoc < segment.maxDoc(); firstDoc += BLOCK_DOCUMENTS) {
        LongSummaryStatistics numbers = new LongSummaryStatistics();
        LongSummaryStatistics seconds = new LongSummaryStatistics();
        visitBlock(
            segment,
            firstDoc,
            (doc, number, second) -> {
              numbers.accept(number);
              seconds.accept(second);
            });
        blocks.add(new Block(firstDoc, numbers.getMin(), numbers.getMax(), seconds.getMax()));
      }
      BLOCKS.put(key, blocks);
    }
    return blocks;
  }

  private static void visitBlock(LeafReader segment, int firstDoc, EventVisitor visitor)
      throws IOException {
    NumericDocValues numbers = DocValues.getNumeric(segment, IndexFormat.NUMBER);
    SortedNumericDocValues seconds = DocValues.getSortedNumeric(segment, IndexFormat.SECOND);
    int end = Math.min(firstDoc + BLOCK_DOCUMENTS, segment.maxDoc());
    for (int doc = firstDoc; doc < end; doc++) {
      if (numbers.advanceExact(doc) && seconds.advanceExact(doc)) {
        visitor.visit(doc, numbers.longValue(), seconds.nextValue());
      }
    }
  }
}
