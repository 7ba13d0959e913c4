package dev.auditgateway.graphql.schema;

import dev.auditgateway.query.EventAttribute;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the {@code by...} fields of {@code AuditEventStats}, which list the most frequent values
 * of an attribute.
 *
 * @param rowType the schema's type for one row of the list
 * @param keyField the field of that type that holds the attribute's value
 */
record TopList(String field, EventAttribute attribute, String rowType, String keyField) {

  static final List<TopList> ALL =
      List.of(
          new TopList("byEventType", EventAttribute.EVENT_TYPE, "AuditEventTypeCount", "eventType"),
          new TopList("byActor", EventAttribute.ACTOR, "AuditActorCount", "actor"),
          new TopList("byDataset", EventAttribute.DATASET, "AuditDatasetCount", "dataset"),
          new TopList("byProject", EventAttribute.PROJECT, "AuditProjectCount", "project"),
          new TopList("bySource", EventAttribute.SOURCE, "AuditSourceCount", "source"),
          new TopList("byUser", EventAttribute.USER, "AuditUserCount", "user"));

  static @Nullable TopList named(String field) {
    return ALL.stream().filter(list -> list.field.equals(field)).findAny().orElse(null);
  }
}
