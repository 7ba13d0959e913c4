package dev.auditgateway.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.auditlog.Warnings;
import dev.auditgateway.graphql.execution.QueryLimits;
import dev.auditgateway.graphql.naming.GlobalIds;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.DateTimeInput;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventPageRequest;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.text.SafeText;
import java.net.URLDecoder;
import java.nio.charset.CharacterCodingException;
import java.time.OffsetDateTime;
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
 * that is left over is unknown.
 */
final class ExportParameters {
  /** Matches an offset's plus sign that was not encoded, and so arrived as a space. */
  private static final Pattern LOST_PLUS =
      Pattern.compile("(?<=\\d:\\d\\d(?:[.,]\\d{1,20})?) (?=\\d\\d(?::?\\d\\d)?$)");

  private final Map<String, List<String>> unread = new LinkedHashMap<>();
  private final Set<String> withBareComma = new HashSet<>();
  private final List<String> known = new ArrayList<>();
  private final QueryLimits limits;

  private ExportParameters(String query, QueryLimits limits) {
    this.limits = limits;
    for (String pair : StringUtils.tokenizeToStringArray(query, "&")) {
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

  /**
   * Parses the query string, or throws an {@link AuditException} that names the bad parameter.
   *
   * @param warnings receives the filter, in order to warn about its time range
   */
  static EventPageRequest toRequest(
      @Nullable String query, QueryLimits limits, GlobalIds ids, Warnings warnings) {
    return new ExportParameters(requireNonNullElse(query, ""), limits).toRequest(ids, warnings);
  }

  private EventPageRequest toRequest(GlobalIds ids, Warnings warnings) {
    FilterInput filter =
        new FilterInput(
            bounds(), single("search"), FilterField.readAll(this::valuesOf), isSet("indexedOnly"));
    boolean backward = isNewestFirst();
    Cursor after = Cursor.decodeIfGiven(single("after"), "after");
    refuseUnknown();
    warnings.note(filter);
    return EventPageRequest.all(ids.withPlatformIds(filter).toFilter(), backward, after);
  }

  private FilterInput.Bounds bounds() {
    OffsetDateTime minimum = dateTime("minimum");
    OffsetDateTime maximum = dateTime("maximum");
    if (minimum != null && maximum != null && minimum.isAfter(maximum)) {
      throw AuditException.badInput("`minimum` is later than `maximum`.");
    }
    return new FilterInput.Bounds(minimum, maximum);
  }

  private @Nullable OffsetDateTime dateTime(String name) {
    String text = single(name);
    try {
      return text == null ? null : DateTimeInput.parse(LOST_PLUS.matcher(text).replaceFirst("+"));
    } catch (AuditException malformed) {
      throw AuditException.badInput("`" + name + "`: " + malformed.getMessage());
    }
  }

  private boolean isNewestFirst() {
    String order = single("order");
    return order != null
        && oneOf("order", order, List.of("OLDEST_FIRST", "NEWEST_FIRST")).equals("NEWEST_FIRST");
  }

  private boolean isSet(String flag) {
    String value = single(flag);
    return value != null && oneOf(flag, value, List.of(true, false));
  }

  /** The values of a condition, or null if the query string leaves the condition out. */
  private @Nullable List<String> valuesOf(FilterField field) {
    List<String> values =
        field.isList() ? list(field.name()) : Stream.ofNullable(single(field.name())).toList();
    if (values.isEmpty()) {
      return null;
    }
    if (field.attribute() == EventAttribute.ACTOR_EMAIL) {
      // A space in an email may be a plus sign that was not encoded, so both spellings match.
      return values.stream().flatMap(email -> Stream.of(email, email.replace(' ', '+'))).toList();
    }
    return field.choices().isEmpty()
        ? values
        : values.stream().map(value -> oneOf(field.name(), value, field.choices())).toList();
  }

  /** The choice that the value spells, in any case. */
  private static <T> T oneOf(String name, String value, List<T> choices) {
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
  private @Nullable String single(String name) {
    List<String> values = take(name);
    if (values.size() > 1) {
      throw AuditException.badInput("`" + name + "` may be given only once.");
    }
    return values.isEmpty() || values.get(0).isEmpty() ? null : values.get(0);
  }

  /** Refuses a blank or a bare comma, because a wrong guess would silently leave events out. */
  private List<String> list(String name) {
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

  private void refuseUnknown() {
    if (!unread.isEmpty()) {
      String name = unread.keySet().iterator().next();
      throw AuditException.badInput(
          SafeText.quote(name)
              + " is not a parameter. They are "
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
