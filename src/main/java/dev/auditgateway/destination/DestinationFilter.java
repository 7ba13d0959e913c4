package dev.auditgateway.destination;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterConditions;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.FilterNesting;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import tools.jackson.databind.json.JsonMapper;

/**
 * A destination's filter, with the quotes and spaces of pasted values removed. A condition that no
 * event could meet stops start-up, because the destination would otherwise get nothing and nobody
 * would be told.
 */
final class DestinationFilter {

  private final Map<?, ?> fields;
  private final FilterInput input;

  DestinationFilter(FilterConditions settings) {
    this.fields = JsonMapper.shared().convertValue(settings, Map.class);
    this.input = FilterInput.of(fields).mapValues(DestinationFilter::cleaned);
  }

  private static List<String> cleaned(FilterField field, List<String> values) {
    return field.takesIds()
        ? PastedText.toIds(values).stream().sorted().toList()
        : PastedText.toList(values);
  }

  EventFilter toFilter() {
    return input.toFilter();
  }

  FilterInput input() {
    return input;
  }

  /** Whether a search has a word that its author probably meant as an operator. */
  boolean hasSearchOperator() {
    return input.withNested().map(FilterInput::search).anyMatch(TextSearch::hasOperator);
  }

  void check(String setting, boolean personalData, SettingsCheck check) {
    try {
      FilterNesting.check(fields);
      check(input, setting, personalData, check);
    } catch (AuditException tooMany) {
      check.require(false, setting + " is too large: " + tooMany.getMessage());
    }
  }

  private static void check(
      FilterInput input, String setting, boolean personalData, SettingsCheck check) {
    List<FilterInput> anyOf = input.anyOf();
    if (anyOf != null) {
      check.require(
          !anyOf.isEmpty(), setting + ".any-of is empty. Give it filters, or leave it out.");
      checkEach(anyOf, setting + ".any-of", personalData, check);
    }
    checkEach(input.noneOf(), setting + ".none-of", personalData, check);
    input
        .conditions()
        .forEach(
            (field, values) -> {
              String key = setting + "." + DataObjectPropertyName.toDashedForm(field.name());
              check
                  .require(
                      !values.contains("") && (!values.isEmpty() || field.excludes()),
                      key + " is empty, or has an empty value. Give it values, or leave it out.")
                  .require(
                      !field.takesIds() || values.stream().allMatch(PastedText::mayBeId),
                      key + " must be ids.")
                  .require(
                      personalData || field.attribute() != EventAttribute.ACTOR_EMAIL,
                      key + " would match nothing, since personal-data is false.")
                  .require(
                      field.attribute() != EventAttribute.FINDING,
                      key
                          + " cannot be used, since an event is sent before it can have a finding.");
            });
    try {
      TextSearch.parse(input.search());
    } catch (AuditException tooLong) {
      check.require(false, setting + ".search is too long: " + tooLong.getMessage());
    }
  }

  private static void checkEach(
      List<FilterInput> filters, String list, boolean personalData, SettingsCheck check) {
    for (int i = 0; i < filters.size(); i++) {
      String setting = list + "[" + i + "]";
      check.require(
          filters.get(i).hasCondition(), setting + " has no condition, so every event matches it.");
      check(filters.get(i), setting, personalData, check);
    }
  }
}
