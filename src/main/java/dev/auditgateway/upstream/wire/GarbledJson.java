package dev.auditgateway.upstream.wire;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Compares parsed JSON in which U+FFFD stands for a byte that was not UTF-8.
 *
 * <p>An index may hold "René" for the very bytes that are now read as "Ren" and U+FFFD, because
 * release 1.0.0 read such bytes as Windows-1252. The platform may also mend its encoding after an
 * event has been stored. So U+FFFD, on either side, matches any one character beyond ASCII. Every
 * other character must be equal, so that a bad byte cannot hide a change to the rest of the event.
 */
final class GarbledJson {

  static final char REPLACEMENT = '\uFFFD';

  private static final char LAST_ASCII = 0x7F;

  private GarbledJson() {}

  static boolean mayBeEqual(@Nullable Object one, @Nullable Object other) {
    if (Objects.equals(one, other)) {
      return true;
    }
    if (one instanceof String a && other instanceof String b) {
      return a.length() == b.length()
          && IntStream.range(0, a.length())
              .allMatch(i -> mayBeSameCharacter(a.charAt(i), b.charAt(i)));
    }
    if (one instanceof List<?> a && other instanceof List<?> b) {
      return a.size() == b.size()
          && IntStream.range(0, a.size()).allMatch(i -> mayBeEqual(a.get(i), b.get(i)));
    }
    return one instanceof Map<?, ?> a
        && other instanceof Map<?, ?> b
        && hasEveryMember(a, b)
        && hasEveryMember(b, a);
  }

  private static boolean mayBeSameCharacter(char a, char b) {
    return a == b || (a == REPLACEMENT && b > LAST_ASCII) || (b == REPLACEMENT && a > LAST_ASCII);
  }

  private static boolean hasEveryMember(Map<?, ?> object, Map<?, ?> wanted) {
    // Keys that differ only in their bad bytes become one key, whose value is no longer comparable.
    boolean mayHaveMergedKeys = object.size() != wanted.size();
    return wanted.entrySet().stream()
        .allMatch(
            member ->
                object.entrySet().stream()
                    .anyMatch(own -> mayBeSameMember(own, member, mayHaveMergedKeys)));
  }

  private static boolean mayBeSameMember(
      Map.Entry<?, ?> a, Map.Entry<?, ?> b, boolean mayHaveMergedKeys) {
    return mayBeEqual(a.getKey(), b.getKey())
        && ((mayHaveMergedKeys && (isGarbled(a.getKey()) || isGarbled(b.getKey())))
            || mayBeEqual(a.getValue(), b.getValue()));
  }

  private static boolean isGarbled(Object key) {
    return key.toString().indexOf(REPLACEMENT) >= 0;
  }
}
