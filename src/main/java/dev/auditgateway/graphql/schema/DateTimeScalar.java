package dev.auditgateway.graphql.schema;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.DateTimeInput;
import dev.auditgateway.text.Timestamps;
import graphql.GraphQLContext;
import graphql.execution.CoercedVariables;
import graphql.language.StringValue;
import graphql.language.Value;
import graphql.schema.Coercing;
import graphql.schema.CoercingParseLiteralException;
import graphql.schema.CoercingParseValueException;
import graphql.schema.GraphQLScalarType;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/**
 * The {@code DateTime} scalar, which accepts whatever {@link DateTimeInput} does. The scalar in
 * graphql-java-extended-scalars refuses most of those spellings, and adds milliseconds to a
 * timestamp that has none.
 */
final class DateTimeScalar implements Coercing<OffsetDateTime, String> {

  static final GraphQLScalarType TYPE =
      GraphQLScalarType.newScalar().name("DateTime").coercing(new DateTimeScalar()).build();

  private DateTimeScalar() {}

  @Override
  public String serialize(Object value, GraphQLContext context, Locale locale) {
    return value instanceof Instant timestamp
        ? Timestamps.format(timestamp.getEpochSecond())
        : DateTimeFormatter.ISO_OFFSET_DATE_TIME.format((OffsetDateTime) value);
  }

  @Override
  public OffsetDateTime parseValue(Object input, GraphQLContext context, Locale locale) {
    try {
      return DateTimeInput.parse(input);
    } catch (AuditException refusal) {
      throw new CoercingParseValueException(refusal.getMessage());
    }
  }

  @Override
  public OffsetDateTime parseLiteral(
      Value<?> input, CoercedVariables variables, GraphQLContext context, Locale locale) {
    try {
      return DateTimeInput.parse(
          input instanceof StringValue text ? String.valueOf(text.getValue()) : input);
    } catch (AuditException refusal) {
      throw new CoercingParseLiteralException(refusal.getMessage());
    }
  }
}
