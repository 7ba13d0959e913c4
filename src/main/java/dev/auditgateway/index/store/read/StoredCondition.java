package dev.auditgateway.index.store.read;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.Entity;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventDimension;
import dev.auditgateway.query.EventFilter.Condition;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A filter's condition, restated in terms of the attributes that the index stores. An id that the
 * caller may not see is dropped, so that it matches nothing.
 *
 * @param wanted whether an event must have one of the alternatives, or must have none of them
 */
record StoredCondition(List<Values> alternatives, boolean wanted) {

  /**
   * Some values of one stored attribute.
   *
   * @param values null for any value at all
   */
  record Values(EventAttribute attribute, @Nullable Collection<String> values) {}

  static StoredCondition of(Condition condition, SnapshotReader reader) throws IOException {
    EventAttribute attribute = condition.attribute();
    Set<String> given = condition.values();
    List<Values> alternatives =
        switch (attribute) {
          case EVENT_TYPE, ACTOR, USER, DATASET, PROJECT, SOURCE, STREAM, TENANT, FINDING ->
              List.of(shown(attribute, given, reader));
          case CATEGORY, ACTION, FAILED -> List.of(typesWith(attribute, given, reader));
          case ACTOR_EMAIL -> List.of(actorsWith(given, reader));
          case OWNING_PROJECT -> contentsOf(given, reader);
          case DIMENSION ->
              given.stream().map(name -> anyValueOf(EventDimension.valueOf(name), reader)).toList();
        };
    return new StoredCondition(alternatives, condition.wanted());
  }

  private static Values shown(
      EventAttribute attribute, Collection<String> values, SnapshotReader reader) {
    return new Values(attribute, reader.redaction().shownOf(attribute.kind(), values));
  }

  private static Values typesWith(
      EventAttribute attribute, Set<String> values, SnapshotReader reader) throws IOException {
    return new Values(
        EventAttribute.EVENT_TYPE,
        reader.regularTypes().stream()
            .filter(type -> values.contains(attribute.ofType(type)))
            .toList());
  }

  private static Values actorsWith(Set<String> emails, SnapshotReader reader) throws IOException {
    List<String> users = new ArrayList<>();
    for (String email : emails) {
      users.addAll(reader.usersWith(email));
      users.addAll(reader.formerUsersOf(email));
    }
    return new Values(EventAttribute.ACTOR, users);
  }

  /** The projects themselves, and their datasets, sources and streams. */
  private static List<Values> contentsOf(Set<String> projects, SnapshotReader reader)
      throws IOException {
    EntityDirectory rows = reader.projectRows();
    List<Values> contents = new ArrayList<>();
    contents.add(shown(EventAttribute.PROJECT, projects, reader));
    for (EventAttribute attribute :
        List.of(EventAttribute.DATASET, EventAttribute.SOURCE, EventAttribute.STREAM)) {
      List<String> ids = new ArrayList<>();
      for (Entity row : rows.rows(requireNonNull(attribute.kind()))) {
        String project = rows.projectOf(row.reference());
        if (project != null && projects.contains(project)) {
          ids.add(row.id());
        }
      }
      contents.add(shown(attribute, ids, reader));
    }
    return contents;
  }

  /** Under grants, an event that has only hidden values has no value. */
  private static Values anyValueOf(EventDimension dimension, SnapshotReader reader) {
    EventAttribute attribute = dimension.attribute();
    return attribute.followsFromType()
        ? new Values(EventAttribute.EVENT_TYPE, null)
        : new Values(attribute, reader.redaction().grantedIds().get(attribute.kind()));
  }
}
