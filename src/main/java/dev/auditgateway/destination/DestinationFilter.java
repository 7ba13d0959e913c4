package dev.auditgateway.destination;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterConditions;
import dev.auditgateway.query.FilterField;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.util.StringUtils;
import tools.jackson.databind.json.JsonMapper;

/**
 * A destination's filter, with the quotes and spaces of pasted values removed. A condition that no
 * event could meet stops start-up, because the destination would otherwise get nothing and nobody
 * would be told.
 */
final class DestinationFilter {

  private final FilterInput input;

  DestinationFilter(FilterConditions settings) {
    FilterInput given = FilterInput.of(JsonMapper.shared().convertValue(settings, Map.class));
    this.input =
        new FilterInput(
            given.timestamp(),
            StringUtils.hasText(given.search()) ? given.search() : null,
            FilterField.readAll(field -> cleaned(field, given.conditions().get(field))),
            given.indexedOnly());
  }

  private static @Nullable List<String> cleaned(FilterField field, @Nullable List<String> values) {
    if (values == null) {
      return null;
    }
    return field.takesIds()
        ? PastedText.toIds(values).stream().sorted().toList()
        : PastedText.toList(values);
  }

  EventFilter toFilter() {
    return input.toFilter();
  }

  /** The conditions that are set, as the parameters of an export or the viewer. */
  Map<String, List<String>> toParameters() {
    Map<String, List<String>> parameters = new TreeMap<>();
    input.conditions().forEach((field, values) -> parameters.put(field.name(), values));
    if (input.search() != null) {
      parameters.put("search", List.of(input.search()));
    }
    return parameters;
  }

  boolean hasCondition() {
    return !toParameters().values().stream().allMatch(List::isEmpty);
  }

  void check(String setting, boolean personalData, SettingsCheck check) {
    input
        .conditions()
        .forEach(
            (field, values) -> {
              String key = setting + "." + DataObjectPropertyName.toDashedForm(field.name());
              values.forEach(value -> check.resolved(key, value));
              check
                  .require(
                      !values.contains("") && (!values.isEmpty() || field.excludes()),
                      key + " is empty, or has an empty value. Give it values, or leave it out.")
                  .require(
                      !field.takesIds() || values.stream().allMatch(PastedText::mayBeId),
                      key
                          + " must be ids. In YAML, put each in quotes, or it may be read as a number.")
                  .require(
                      personalData || field.attribute() != EventAttribute.ACTOR_EMAIL,
                      key + " would match nothing, since personal-data is false.");
            });
    check.resolved(setting + ".search", requireNonNullElse(input.search(), ""));
    try {
      TextSearch.parse(input.search());
    } catch (AuditException tooLong) {
      check.require(false, setting + ".search is too long: " + tooLong.getMessage());
    }
  }
}
