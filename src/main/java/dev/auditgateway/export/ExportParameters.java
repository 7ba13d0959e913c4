package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.DateTimeInput;
import dev.auditgateway.query.count.CalendarIntervals;
import dev.auditgateway.text.SafeText;
import java.net.URLDecoder;
import java.nio.charset.CharacterCodingException;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * Parses an export's query string. Each known parameter is removed as it is read, so any parameter
 * that is left over is unknown. A bad parameter is an {@link AuditException} that names it.
 */
final class ExportParameters {
  /** Matches an offset's plus sign that was not encoded, and so arrived as a space. */
  private static final Pattern LOST_PLUS =
      Pattern.compile("(?<=\\d:\\d\\d(?:[.,]\\d{1,20})?) (?=\\d\\d(?::?\\d\\d)?$)");

  /** Matches where the plus sign of a zone was, such as that of +01:00 or of Etc/GMT+1. */
  private static final Pattern LOST_PLUS_OF_ZONE = Pattern.compile("^(?=\\d\\d?(:|$))| (?=\\d)");

  private final Map<String, List<String>> unread = new LinkedHashMap<>();
  private final Set<String> withBareComma = new HashSet<>();
  private final List<String> known = new ArrayList<>();
  private final QueryLimits limits;

  ExportParameters(@Nullable String query, QueryLimits limits) {
    this.limits = limits;
    for (String pair : StringUtils.tokenizeToStringArray(requireNonNullElse(query, ""), "&")) {
      String[] parts = pair.split("=", 2);
      String name = decode(parts[0], "A parameter's name");
      String value = parts.length == 2 ? parts[1] : "";
      unread
          .computeIfAbsent(name, first -> new ArrayList<>())
          .add(decode(value, SafeText.quote(name)).strip());
      if (value.contains(",")) {
        withBareComma.add(name);
      }
    }
  }

  @Nullable OffsetDateTime dateTime(String name) {
    String text = single(name);
    try {
      return text == null ? null : DateTimeInput.parse(LOST_PLUS.matcher(text).replaceFirst("+"));
    } catch (AuditException malformed) {
      throw AuditException.badInput("`" + name + "`: " + malformed.getMessage());
    }
  }

  /** UTC if the parameter is absent. An offset's plus sign may have arrived as a space. */
  ZoneId zone(String name) {
    String text = single(name);
    return CalendarIntervals.parseZone(
        text == null ? null : LOST_PLUS_OF_ZONE.matcher(text).replaceFirst("+"));
  }

  @Nullable Integer integer(String name) {
    String text = single(name);
    try {
      return text == null ? null : Integer.valueOf(text);
    } catch (NumberFormatException malformed) {
      throw AuditException.badInput(
          "`"
              + name
              + "` must be a whole number, not "
              + SafeText.quote(String.valueOf(text))
              + ".");
    }
  }

  <T> @Nullable T choice(String name, List<T> choices) {
    String value = single(name);
    return value == null ? null : oneOf(name, value, choices);
  }

  /** The parameter may be repeated. No choice has a comma, so commas may also separate them. */
  <T> List<T> choices(String name, List<T> choices) {
    return take(name).stream()
        .flatMap(value -> Stream.of(StringUtils.tokenizeToStringArray(value, ",")))
        .map(value -> oneOf(name, value, choices))
        .toList();
  }

  /** The choice that the value spells, in any case. */
  static <T> T oneOf(String name, String value, List<T> choices) {
    for (T choice : choices) {
      if (choice.toString().equalsIgnoreCase(value)) {
        return choice;
      }
    }
    String all = choices.stream().map(Object::toString).collect(Collectors.joining(" or "));
    throw AuditException.badInput(
        "`" + name + "` must be " + all + ", not " + SafeText.quote(value) + ".");
  }

  /** A blank value counts as absent, since forms send blanks. */
  @Nullable String single(String name) {
    List<String> values = take(name);
    if (values.size() > 1) {
      throw AuditException.badInput("`" + name + "` may be given only once.");
    }
    return values.isEmpty() || values.get(0).isEmpty() ? null : values.get(0);
  }

  /** Refuses a blank or a bare comma, because a wrong guess would silently leave events out. */
  List<String> list(String name) {
    List<String> values = take(name);
    if (values.contains("")) {
      throw AuditException.badInput("`" + name + "` is blank. Give it a value, or leave it out.");
    }
    if (withBareComma.contains(name)) {
      throw AuditException.badInput(
          "`%1$s` has a comma. For a list, repeat it: %1$s=a&%1$s=b. If the comma is part of a value, write %%2C."
              .formatted(name));
    }
    try {
      limits.checkFilterValues(values.size());
    } catch (AuditException excess) {
      throw new AuditException(excess.code(), "`" + name + "`: " + excess.getMessage());
    }
    return values;
  }

  private List<String> take(String name) {
    known.add(name);
    return requireNonNullElse(unread.remove(name), List.of());
  }

  /** Call this after reading every known parameter. */
  void refuseUnknown() {
    if (!unread.isEmpty()) {
      String name = unread.keySet().iterator().next();
      throw AuditException.badInput(
          SafeText.quote(name)
              + " is not a parameter. The parameters are "
              + String.join(", ", known)
              + ". A token goes in the `Authorization` header.");
    }
  }

  private static String decode(String encoded, String what) {
    try {
      // Decode to bytes first, because URLDecoder would silently replace invalid UTF-8.
      return UTF_8
          .newDecoder()
          .decode(ISO_8859_1.encode(URLDecoder.decode(encoded, ISO_8859_1)))
          .toString();
    } catch (IllegalArgumentException | CharacterCodingException malformed) {
      throw AuditException.badInput(what + " is not percent-encoded UTF-8.");
    }
  }
}
