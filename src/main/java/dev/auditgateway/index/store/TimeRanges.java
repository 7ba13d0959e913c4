package dev.auditgateway.index.store;

import dev.auditgateway.model.TimeRange;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A set of seconds, as ranges that are in order and do not touch. */
public record TimeRanges(List<TimeRange> ranges) {
  /**
   * Every commit stores the set, so beyond this many ranges a new range is joined to the one before
   * it.
   */
  private static final int MAX_RANGES = 1000;

  /** Reads {@link #format}'s text, such as {@code 10-20,35-36}. */
  static TimeRanges parse(String text) {
    return new TimeRanges(
        Pattern.compile("(\\d+)-(\\d+)")
            .matcher(text)
            .results()
            .map(
                ends -> new TimeRange(Long.parseLong(ends.group(1)), Long.parseLong(ends.group(2))))
            .toList());
  }

  String format() {
    return ranges.stream()
        .map(range -> range.from() + "-" + range.to())
        .collect(Collectors.joining(","));
  }

  public boolean isEmpty() {
    return ranges.isEmpty();
  }

  public TimeRanges plus(TimeRange added) {
    List<TimeRange> sorted = new ArrayList<>(ranges);
    sorted.add(added);
    sorted.sort(Comparator.comparingLong(TimeRange::from));
    Deque<TimeRange> joined = new ArrayDeque<>();
    for (TimeRange range : sorted) {
      TimeRange last = joined.peekLast();
      boolean joins =
          last != null
              && (range.from() <= last.to() || (range.equals(added) && sorted.size() > MAX_RANGES));
      joined.addLast(joins ? joined.removeLast().including(range.to() - 1) : range);
    }
    return new TimeRanges(List.copyOf(joined));
  }

  public TimeRanges minus(TimeRange removed) {
    return new TimeRanges(
        ranges.stream()
            .flatMap(
                range -> Stream.of(range.before(removed.from()), range.notBefore(removed.to())))
            .filter(range -> !range.isEmpty())
            .toList());
  }
}
