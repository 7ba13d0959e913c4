package dev.auditgateway.graphql.execution;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.naming.SchemaNames;
import dev.auditgateway.model.AuditException;
import graphql.GraphQLContext;
import graphql.execution.InputMapDefinesTooManyFieldsException;
import graphql.execution.NonNullableValueCoercedAsNullException;
import graphql.execution.ValuesResolver;
import graphql.schema.CoercingParseValueException;
import graphql.schema.GraphQLInputType;
import graphql.schema.GraphQLSchema;
import java.util.Locale;
import java.util.Map;
import org.springframework.graphql.execution.GraphQlSource;
import org.springframework.stereotype.Component;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a filter that is written as JSON outside any operation. It goes through the same coercion
 * as a variable of the type {@code AuditEventFilter}, so it means exactly what the variable would.
 */
@Component
public class FilterJsonParser {

  private static final ObjectReader JSON =
      JsonMapper.shared()
          .readerFor(Object.class)
          .with(StreamReadFeature.STRICT_DUPLICATE_DETECTION);

  private final GraphQLSchema schema;
  private final GraphQLInputType filterType;
  private final QueryLimits limits;

  FilterJsonParser(GraphQlSource source, SchemaNames names, QueryLimits limits) {
    this.schema = source.schema();
    this.filterType = requireNonNull(schema.getTypeAs(names.type("AuditEventFilter")));
    this.limits = limits;
  }

  /** Returns the filter's fields, or throws an {@link AuditException} that says what is wrong. */
  public Map<?, ?> parse(String json) {
    try {
      if (!(JSON.readValue(json) instanceof Map<?, ?> given)) {
        throw AuditException.badInput("`filter` must be a JSON object.");
      }
      limits.checkFilter(given);
      Object filter =
          ValuesResolver.externalValueToInternalValue(
              schema.getCodeRegistry().getFieldVisibility(),
              given,
              filterType,
              GraphQLContext.getDefault(),
              Locale.ROOT);
      return (Map<?, ?>) requireNonNull(filter);
    } catch (JacksonException malformed) {
      throw AuditException.badInput("`filter` is not JSON: " + malformed.getOriginalMessage());
    } catch (CoercingParseValueException
        | InputMapDefinesTooManyFieldsException
        | NonNullableValueCoercedAsNullException wrong) {
      throw AuditException.badInput("`filter` is not an AuditEventFilter: " + wrong.getMessage());
    }
  }
}
