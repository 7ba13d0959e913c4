package dev.auditgateway.index.store;

import dev.auditgateway.index.store.ResolvedSearch.Found;
import dev.auditgateway.query.SearchTerm;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.util.FixedBitSet;
import org.jspecify.annotations.Nullable;

/**
 * What a search finds in one segment by ids, types and names. An event with every term found that
 * way is a certain match. Any other event matches only if its details have the remaining terms. It
 * does not change once built.
 */
final class SegmentSearch {
  private final LeafReader segment;
  private final List<SearchTerm> terms;
  private final FixedBitSet certain;

  /** By the term's place in the search. They may leave out the certain matches. */
  private final FixedBitSet[] eventsByTerm;

  SegmentSearch(ResolvedSearch search, LeafReader segment) throws IOException {
    this.segment = segment;
    this.terms = search.search().terms();
    this.certain = new FixedBitSet(segment.maxDoc());
    this.eventsByTerm = new FixedBitSet[terms.size()];
    for (int term = 0; term < eventsByTerm.length; term++) {
      eventsByTerm[term] = new FixedBitSet(segment.maxDoc());
    }
    for (Map.Entry<String, List<Found>> field : search.valuesByField().entrySet()) {
      addField(Terms.getTerms(segment, field.getKey()).iterator(), field.getValue());
    }
    FixedBitSet withEveryTerm = eventsByTerm[0].clone();
    for (FixedBitSet events : eventsByTerm) {
      withEveryTerm.and(events);
    }
    certain.or(withEveryTerm);
  }

  /** Both are sorted, so a small segment passes over most of a long list with no seek. */
  private void addField(TermsEnum values, List<Found> allFound) throws IOException {
    PostingsEnum postings = null;
    boolean hasSought = false;
    for (Found found : allFound) {
      if (!hasSought || values.term().compareTo(found.value()) < 0) {
        if (values.seekCeil(found.value()) == TermsEnum.SeekStatus.END) {
          return;
        }
        hasSought = true;
      }
      if (values.term().bytesEquals(found.value())) {
        postings = addEvents(values, postings, found.terms());
      }
    }
  }

  private PostingsEnum addEvents(TermsEnum value, @Nullable PostingsEnum reused, int termBits)
      throws IOException {
    PostingsEnum postings = value.postings(reused, PostingsEnum.NONE);
    if (Integer.bitCount(termBits) == terms.size()) {
      certain.or(postings);
      return postings;
    }
    while (postings.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      for (int left = termBits; left != 0; left &= left - 1) {
        eventsByTerm[Integer.numberOfTrailingZeros(left)].set(postings.docID());
      }
    }
    return postings;
  }

  boolean isFor(LeafReader other) {
    return segment.equals(other);
  }

  /** The caller must not change the set. */
  FixedBitSet certainMatches() {
    return certain;
  }

  /** Whether the event's folded details have each term that has not been found otherwise. */
  boolean isCompletedBy(int doc, String details) {
    for (int term = 0; term < eventsByTerm.length; term++) {
      if (!eventsByTerm[term].get(doc) && !terms.get(term).occursIn(details)) {
        return false;
      }
    }
    return true;
  }
}
