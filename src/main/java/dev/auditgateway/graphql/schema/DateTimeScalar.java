package dev.auditgateway.graphql.schema;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.SafeText;
import dev.auditgateway.model.Timestamps;
import graphql.GraphQLContext;
import graphql.execution.CoercedVariables;
import graphql.language.StringValue;
import graphql.language.Value;
import graphql.scalars.ExtendedScalars;
import graphql.schema.Coercing;
import graphql.schema.CoercingParseLiteralException;
import graphql.schema.CoercingParseValueException;
import graphql.schema.GraphQLScalarType;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * The extended scalars' {@code DateTime}, with a refusal that shows the right form, and without the
 * milliseconds that it would add to a timestamp that has none.
 */
final class DateTimeScalar implements Coercing<OffsetDateTime, String> {

  static final GraphQLScalarType TYPE =
      ExtendedScalars.DateTime.transform(type -> type.coercing(new DateTimeScalar()));

  private static final Pattern BEYOND_NANOSECONDS = Pattern.compile("(\\.\\d{8})(\\d{2,})");

  private DateTimeScalar() {}

  /** Reads a value as a client sent it. */
  private static OffsetDateTime parse(Object input) {
    if (input instanceof String text) {
      try {
        return (OffsetDateTime)
            requireNonNull(
                ExtendedScalars.DateTime.getCoercing()
                    .parseValue(normalize(text), GraphQLContext.getDefault(), Locale.ENGLISH));
      } catch (CoercingParseValueException malformed) {
        throw refusal(SafeText.quote(text));
      }
    }
    throw refusal("The value");
  }

  /** Two forms that RFC 3339 allows and the library does not. A tiny fraction stays above zero. */
  private static String normalize(String text) {
    return BEYOND_NANOSECONDS
        .matcher(text.replace("-00:00", "Z"))
        .replaceFirst(match -> match.group(1) + (match.group(2).matches("0+") ? "0" : "1"));
  }

  private static AuditException refusal(String value) {
    return AuditException.badInput(
        value
            + " is not a date and time with an offset, such as \"2026-03-01T09:30:00Z\" or \"2026-03-01T09:30:00+01:00\".");
  }

  @Override
  public String serialize(Object value, GraphQLContext context, Locale locale) {
    return value instanceof Instant timestamp
        ? Timestamps.format(timestamp.getEpochSecond())
        : DateTimeFormatter.ISO_OFFSET_DATE_TIME.format((OffsetDateTime) value);
  }

  @Override
  public OffsetDateTime parseValue(Object input, GraphQLContext context, Locale locale) {
    try {
      return parse(input);
    } catch (AuditException refusal) {
      throw new CoercingParseValueException(refusal.getMessage());
    }
  }

  @Override
  public OffsetDateTime parseLiteral(
      Value<?> input, CoercedVariables variables, GraphQLContext context, Locale locale) {
    try {
      return parse(input instanceof StringValue text ? String.valueOf(text.getValue()) : input);
    } catch (AuditException refusal) {
      throw new CoercingParseLiteralException(refusal.getMessage());
    }
  }
}
