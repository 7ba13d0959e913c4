package dev.auditgateway.destination;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.EventFilter;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.TextSearch;
import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.text.PastedText;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A destination's filter, as its settings have it: any condition of a {@link FilterInput} but the
 * time. A condition that could never be met stops start-up, since nothing else would show it.
 */
record DestinationFilter(
    @Nullable String search,
    @Nullable List<String> eventTypes,
    @Nullable List<String> excludeEventTypes,
    @Nullable List<EventType.Category> categories,
    @Nullable List<EventType.Action> actions,
    @Nullable Boolean failed,
    @Nullable List<String> actorIds,
    @Nullable List<String> excludeActorIds,
    @Nullable List<String> actorEmails,
    @Nullable List<String> userIds,
    @Nullable List<String> datasetIds,
    @Nullable List<String> projectIds,
    @Nullable List<String> sourceIds,
    @Nullable List<String> streamIds,
    @Nullable List<String> tenantIds) {

  DestinationFilter {
    search = search == null || search.isBlank() ? null : search;
    eventTypes = cleaned(eventTypes);
    excludeEventTypes = cleaned(excludeEventTypes);
    actorIds = toIds(actorIds);
    excludeActorIds = toIds(excludeActorIds);
    actorEmails = cleaned(actorEmails);
    userIds = toIds(userIds);
    datasetIds = toIds(datasetIds);
    projectIds = toIds(projectIds);
    sourceIds = toIds(sourceIds);
    streamIds = toIds(streamIds);
    tenantIds = toIds(tenantIds);
  }

  private static @Nullable List<String> cleaned(@Nullable List<String> values) {
    return values == null ? null : PastedText.toList(values);
  }

  private static @Nullable List<String> toIds(@Nullable List<String> values) {
    return values == null ? null : PastedText.toIds(values).stream().sorted().toList();
  }

  EventFilter toFilter() {
    return FilterInput.toFilter(
        new FilterInput(
            /* timestamp= */ null,
            search,
            eventTypes,
            excludeEventTypes,
            categories,
            actions,
            failed,
            actorIds,
            excludeActorIds,
            actorEmails,
            userIds,
            datasetIds,
            projectIds,
            sourceIds,
            streamIds,
            tenantIds,
            /* indexedOnly= */ null));
  }

  /** The conditions that are set, as the parameters of an export or the viewer. */
  Map<String, List<String>> toParameters() {
    Map<String, List<String>> parameters = new TreeMap<>();
    JsonNode conditions = JsonMapper.shared().valueToTree(this);
    conditions.forEachEntry(
        (name, value) -> {
          if (!value.isNull()) {
            Stream<JsonNode> values = value.isArray() ? value.valueStream() : Stream.of(value);
            parameters.put(name, values.map(one -> one.asString("")).toList());
          }
        });
    return parameters;
  }

  boolean hasCondition() {
    return !toParameters().values().stream().allMatch(List::isEmpty);
  }

  void check(String setting, boolean personalData, SettingsCheck check) {
    toParameters()
        .forEach(
            (name, values) -> {
              String key = setting + "." + DataObjectPropertyName.toDashedForm(name);
              values.forEach(value -> check.resolved(key, value));
              check
                  .require(
                      !values.contains("") && (!values.isEmpty() || name.startsWith("exclude")),
                      key + " is empty, or has an empty value. Give it values, or leave it out.")
                  .require(
                      !name.endsWith("Ids") || values.stream().allMatch(PastedText::mayBeId),
                      key
                          + " must be ids. In YAML, put each in quotes, or it may be read as a number.");
            });
    check.require(
        personalData || actorEmails == null,
        setting + ".actor-emails would match nothing, since personal-data is false.");
    try {
      TextSearch.parse(search);
    } catch (AuditException tooLong) {
      check.require(false, setting + ".search is too long: " + tooLong.getMessage());
    }
  }
}
