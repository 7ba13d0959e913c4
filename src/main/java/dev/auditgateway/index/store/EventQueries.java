package dev.auditgateway.index.store;

import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Finding;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import java.util.Collection;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.lucene.document.KeywordField;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.util.BytesRef;

/** The Lucene queries for the fields of an event's document. */
public final class EventQueries {
  /** Matches the events that have no keyword fields. {@link IndexFormat} says which those are. */
  private static final Query IRREGULAR = new TermQuery(IndexFormat.IRREGULAR);

  private EventQueries() {}

  public static Query within(TimeRange range) {
    return LongField.newRangeQuery(IndexFormat.SECOND, range.from(), range.to() - 1);
  }

  public static Query irregulars(TimeRange range) {
    return both(within(range), IRREGULAR);
  }

  public static Query both(Query first, Query second) {
    return new BooleanQuery.Builder().add(first, Occur.FILTER).add(second, Occur.FILTER).build();
  }

  /** Matches the regular events in the range that name the entity. */
  public static Query naming(Entity.Reference entity, TimeRange range) {
    BooleanQuery.Builder query =
        new BooleanQuery.Builder().add(within(range), Occur.FILTER).setMinimumNumberShouldMatch(1);
    for (EventAttribute attribute : IndexFormat.keywordAttributes()) {
      if (attribute.kind() == entity.kind()) {
        query.add(anyOf(attribute, List.of(entity.id())), Occur.SHOULD);
      }
    }
    return query.build();
  }

  /** The attribute must have a keyword field, or be {@link EventAttribute#FINDING}. */
  public static Query anyOf(EventAttribute attribute, Collection<String> values) {
    return attribute == EventAttribute.FINDING
        ? withAnyFinding(values)
        : KeywordField.newSetQuery(IndexFormat.fieldOf(attribute), toTerms(values));
  }

  /** Few events have a value in the column, so a scan of the column is quick. */
  private static Query withAnyFinding(Collection<String> names) {
    long wanted = bitsOf(names.stream().map(Finding::valueOf));
    long[] matchingValues =
        LongStream.rangeClosed(1, bitsOf(Stream.of(Finding.values())))
            .filter(bits -> (bits & wanted) != 0)
            .toArray();
    return NumericDocValuesField.newSlowSetQuery(IndexFormat.REPORTED, matchingValues);
  }

  private static long bitsOf(Stream<Finding> findings) {
    return findings.mapToLong(IndexFormat::bitOf).reduce(0, (bits, bit) -> bits | bit);
  }

  /** The sorted terms for those of the values that a keyword field can hold. */
  public static List<BytesRef> toTerms(Collection<String> values) {
    return values.stream().filter(IndexFormat::isKeyword).map(BytesRef::new).sorted().toList();
  }
}
