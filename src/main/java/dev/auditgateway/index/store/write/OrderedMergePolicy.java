package dev.auditgateway.index.store.write;

import dev.auditgateway.index.store.IndexFormat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.index.CodecReader;
import org.apache.lucene.index.FilterMergePolicy;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.MergeTrigger;
import org.apache.lucene.index.SegmentCommitInfo;
import org.apache.lucene.index.SegmentInfos;
import org.apache.lucene.util.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Merges only adjacent segments, which keeps the events in order. While the policy is paused, it
 * merges only to move new events to an earlier place, or to rewrite a segment.
 */
final class OrderedMergePolicy extends FilterMergePolicy {
  /**
   * A purge rewrites whole segments, so no merge makes a segment of more than a tenth of the index.
   */
  private static final int MIN_SEGMENTS = 10;

  /** A segment of this size is quick to rewrite, however much of the index it is. */
  private static final int SMALL_SEGMENT_DOCUMENTS = 20_000;

  private boolean isPaused;
  private @Nullable Move move;

  private record Move(int target, int firstMoved) {}

  OrderedMergePolicy() {
    super(new LogDocMergePolicy());
  }

  /** While paused, every segment keeps its place, even if all its documents are deleted. */
  void setPaused(boolean isPaused) {
    this.isPaused = isPaused;
  }

  /**
   * Moves the documents of the last segments to the end of an earlier one. Lucene gives a merged
   * segment the place of its first part. With no segments to move, this only rewrites the target.
   */
  void move(IndexWriter writer, int firstMoved, int target) throws IOException {
    writer.flush();
    move = new Move(target, firstMoved);
    writer.maybeMerge();
  }

  @Override
  public @Nullable MergeSpecification findMerges(
      MergeTrigger trigger, SegmentInfos segments, MergeContext context) throws IOException {
    if (move == null) {
      int share = Math.max(SMALL_SEGMENT_DOCUMENTS, segments.totalMaxDoc() / MIN_SEGMENTS);
      ((LogDocMergePolicy) in).setMaxMergeDocs(Math.min(share, IndexFormat.MAX_SEGMENT_DOCUMENTS));
      return isPaused ? null : in.findMerges(trigger, segments, context);
    }
    List<SegmentCommitInfo> parts = new ArrayList<>(List.of(segments.info(move.target())));
    parts.addAll(segments.asList().subList(move.firstMoved(), segments.size()));
    move = null;
    MergeSpecification merges = new MergeSpecification();
    merges.add(new OneMerge(parts));
    return merges;
  }

  @Override
  public boolean keepFullyDeletedSegment(IOSupplier<CodecReader> segment) {
    return isPaused;
  }
}
