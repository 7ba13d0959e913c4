package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.IndexFormat;
import dev.auditgateway.query.EventAttribute;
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
 * What a search finds in one segment by ids, types and names. An event in which every term is found
 * that way is a certain match. Any other event matches only if its details have the remaining
 * terms. An instance does not change once it is built.
 */
final class SegmentSearch {
  private final LeafReader segment;
  private final List<SearchTerm> terms;
  private final FixedBitSet certain;

  /**
   * The events in which each term was found, in the order of the terms. These sets may leave out
   * the certain matches.
   */
  private final FixedBitSet[] eventsByTerm;

  private @Nullable PostingsEnum reusedPostings;

  SegmentSearch(ResolvedSearch search, LeafReader segment) throws IOException {
    this.segment = segment;
    this.terms = search.search().terms();
    this.certain = new FixedBitSet(segment.maxDoc());
    this.eventsByTerm = new FixedBitSet[terms.size()];
    for (int term = 0; term < eventsByTerm.length; term++) {
      eventsByTerm[term] = new FixedBitSet(segment.maxDoc());
    }
    for (Map.Entry<String, FoundValues> field : search.valuesByField().entrySet()) {
      addField(field.getKey(), field.getValue());
    }
    FixedBitSet withEveryTerm = eventsByTerm[0].clone();
    for (FixedBitSet events : eventsByTerm) {
      withEveryTerm.and(events);
    }
    certain.or(withEveryTerm);
  }

  private void addField(String field, FoundValues found) throws IOException {
    Terms all = Terms.getTerms(segment, field);
    if (isInEveryRegularEvent(all) && found.coverAll(all.iterator(), allTermBits())) {
      certain.set(0, certain.length()); // Every event matches, as for the company's domain.
      return;
    }
    TermsEnum values = all.iterator();
    found.visit(values, termBits -> addEvents(values, termBits));
  }

  /**
   * Compares the field with the type's field, which every regular event has and no other document
   * has.
   */
  private boolean isInEveryRegularEvent(Terms field) throws IOException {
    int events = segment.getDocCount(IndexFormat.fieldOf(EventAttribute.EVENT_TYPE));
    return events > 0 && field.getDocCount() == events;
  }

  private void addEvents(TermsEnum value, int termBits) throws IOException {
    PostingsEnum events = value.postings(reusedPostings, PostingsEnum.NONE);
    reusedPostings = events;
    if (termBits == allTermBits()) {
      certain.or(events);
      return;
    }
    while (events.nextDoc() != DocIdSetIterator.NO_MORE_DOCS) {
      for (int left = termBits; left != 0; left &= left - 1) {
        eventsByTerm[Integer.numberOfTrailingZeros(left)].set(events.docID());
      }
    }
  }

  private int allTermBits() {
    return (1 << terms.size()) - 1;
  }

  boolean isFor(LeafReader other) {
    return segment.equals(other);
  }

  /**
   * The certain matches. The set may also include documents that are not regular events, and the
   * caller must not change it.
   */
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
