package dev.auditgateway.web;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.graphql.MediaTypes;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;

/**
 * What a client's {@code Accept} header allows.
 *
 * @param json the type to give a single result, or null if the client would rather have a stream
 * @param allowsEvents whether it takes server-sent events, and so can have a subscription
 */
record AcceptedFormats(@Nullable MediaType json, boolean allowsEvents) {

  /** If the client has no preference, the first is used. */
  private static final List<MediaType> OFFERED =
      List.of(
          MediaType.APPLICATION_JSON,
          MediaTypes.APPLICATION_GRAPHQL_RESPONSE,
          new MediaType("application", "graphql+json"),
          MediaType.TEXT_EVENT_STREAM);

  /** Prefers the highest quality, then a named type to a wildcard, and then the client's order. */
  private static final Comparator<Match> PREFERENCE =
      Comparator.<Match>comparingDouble(match -> -match.quality)
          .thenComparingInt(Match::wildcards)
          .thenComparingInt(Match::index);

  private record Match(MediaType type, double quality, int wildcards, int index) {}

  /**
   * Returns empty if the client accepts none of the offered types, or the header cannot be read.
   */
  static Optional<AcceptedFormats> of(List<String> headerValues) {
    List<MediaType> ranges;
    try {
      ranges = MediaType.parseMediaTypes(headerValues);
    } catch (InvalidMediaTypeException malformed) {
      return Optional.empty();
    }
    List<Match> matches =
        OFFERED.stream()
            .flatMap(
                type -> match(type, ranges.isEmpty() ? List.of(MediaType.ALL) : ranges).stream())
            .filter(match -> match.quality > 0)
            .toList();
    // A client that says only */* would not expect a response that never ends.
    boolean namesEvents =
        matches.stream().anyMatch(match -> isEvents(match) && match.wildcards == 0);
    return matches.stream()
        .min(PREFERENCE)
        .map(
            best ->
                isEvents(best)
                    ? new AcceptedFormats(null, true)
                    : new AcceptedFormats(best.type, namesEvents));
  }

  /** The most specific range that covers a type decides its quality. */
  private static Optional<Match> match(MediaType type, List<MediaType> ranges) {
    return IntStream.range(0, ranges.size())
        .filter(index -> ranges.get(index).includes(type))
        .mapToObj(
            index -> {
              MediaType range = ranges.get(index);
              int wildcards =
                  (range.isWildcardType() ? 1 : 0) + (range.isWildcardSubtype() ? 1 : 0);
              return new Match(type, range.getQualityValue(), wildcards, index);
            })
        .min(Comparator.comparingInt(Match::wildcards));
  }

  private static boolean isEvents(Match match) {
    return match.type.equals(MediaType.TEXT_EVENT_STREAM);
  }
}
