package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Engine;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLEnumValueDefinition;
import graphql.schema.GraphQLInputObjectField;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLInputType;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.GraphQLUnmodifiedType;
import java.lang.reflect.RecordComponent;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.springframework.graphql.execution.GraphQlSource;

/** Compares the table of conditions with the schema's {@code AuditEventFilter}. */
class FilterConditionsTest {

  private final GraphQLInputObjectType filter =
      Engine.shared().bean(GraphQlSource.class).schema().getTypeAs("AuditEventFilter");

  @Test
  void theTableHasEveryFieldOfTheSchemaButTheTimeRange() {
    List<String> conditions =
        filter.getFields().stream()
            .map(GraphQLInputObjectField::getName)
            .filter(name -> !name.equals("timestamp") && !name.equals("indexedOnly"))
            .toList();

    assertThat(FilterConditions.class.getRecordComponents())
        .extracting(RecordComponent::getName)
        .containsExactlyElementsOf(conditions);
    assertThat(conditions)
        .as(
            "every condition but the search and the nested filters needs @Compares, or it would be ignored")
        .filteredOn(name -> !List.of("search", "anyOf", "noneOf").contains(name))
        .isEqualTo(FilterField.ALL.stream().map(FilterField::name).toList());
  }

  @ParameterizedTest
  @FieldSource("dev.auditgateway.query.FilterField#ALL")
  void aConditionTakesTheValuesThatTheSchemaAllows(FilterField field) {
    GraphQLInputType type = filter.getField(field.name()).getType();
    GraphQLUnmodifiedType valueType = GraphQLTypeUtil.unwrapAll(type);

    assertThat(field.isList()).isEqualTo(GraphQLTypeUtil.isList(type));
    assertThat(field.takesIds()).isEqualTo(valueType.getName().equals("ID"));
    assertThat(field.excludes()).isEqualTo(field.name().matches("exclude.*|without"));
    assertThat(field.choices()).containsExactlyInAnyOrderElementsOf(choicesOf(valueType));
  }

  private static List<String> choicesOf(GraphQLUnmodifiedType type) {
    if (type instanceof GraphQLEnumType choices) {
      return choices.getValues().stream().map(GraphQLEnumValueDefinition::getName).toList();
    }
    return type.getName().equals("Boolean") ? List.of("true", "false") : List.of();
  }
}
