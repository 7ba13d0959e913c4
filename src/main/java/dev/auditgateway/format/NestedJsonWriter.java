package dev.auditgateway.format;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.text.Timestamps;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/**
 * Writes an event as a query for all its fields would return it, plus its cursor. A user's former
 * emails are left out, since no erasure can reach a file or a destination.
 */
record NestedJsonWriter(JsonGenerator json, EntityDirectory entities) {
  void write(EventEdge edge, List<Alert> alerts) {
    AuditEvent event = edge.node();
    json.writeStartObject();
    json.writeStringProperty("id", event.id());
    json.writeStringProperty("eventType", event.eventType());
    writeType(EventCatalogue.describe(event.eventType()));
    json.writeStringProperty("timestamp", Timestamps.format(event.timestamp().getEpochSecond()));
    writeLink("actor", EntityKind.USER, event.actorId());
    writeLink("actorTenant", EntityKind.TENANT, event.actorTenantId());
    writeLinks("users", EntityKind.USER, event.userIds());
    writeLinks("datasets", EntityKind.DATASET, event.datasetIds());
    writeLinks("projects", EntityKind.PROJECT, event.projectIds());
    writeLinks("sources", EntityKind.SOURCE, event.sourceIds());
    writeLinks("streams", EntityKind.STREAM, event.streamIds());
    writeLinks("tenants", EntityKind.TENANT, event.tenantIds());
    json.writePOJOProperty("details", event.details());
    json.writeArrayPropertyStart("findings");
    event.findings().forEach(finding -> json.writeString(finding.name()));
    json.writeEndArray();
    json.writeStringProperty("cursor", edge.cursor().encode());
    writeAlerts(alerts);
    json.writeEndObject();
  }

  /** Only a destination with a threshold has alerts, and no other reader gets the key. */
  void writeAlerts(List<Alert> alerts) {
    if (alerts.isEmpty()) {
      return;
    }
    json.writeArrayPropertyStart("alerts");
    for (Alert alert : alerts) {
      json.writeStartObject();
      json.writeStringProperty("per", alert.threshold().per().name());
      json.writeStringProperty("key", alert.key());
      json.writeNumberProperty("count", alert.count());
      json.writeNumberProperty("withinSeconds", alert.threshold().within().toSeconds());
      json.writeStringProperty("firstAt", Timestamps.format(alert.firstSecond()));
      json.writeStringProperty("lastAt", Timestamps.format(alert.lastSecond()));
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  void writeType(EventType type) {
    json.writeObjectPropertyStart("type");
    json.writeStringProperty("name", type.name());
    json.writeStringProperty("label", type.label());
    json.writeStringProperty("category", type.category().name());
    json.writeStringProperty("action", type.action().name());
    json.writeBooleanProperty("failed", type.failed());
    json.writeBooleanProperty("documented", type.documented());
    json.writeEndObject();
  }

  void writeLink(String field, EntityKind kind, @Nullable String id) {
    json.writeName(field);
    if (id == null) {
      json.writeNull();
    } else {
      writeEntity(entities.describe(new Reference(kind, id)));
    }
  }

  void writeLinks(String field, EntityKind kind, List<String> ids) {
    json.writeArrayPropertyStart(field);
    ids.forEach(id -> writeEntity(entities.describe(new Reference(kind, id))));
    json.writeEndArray();
  }

  void writeEntity(Entity entity) {
    json.writeStartObject();
    json.writeStringProperty("id", entity.id());
    if (entity instanceof Entity.User user) {
      json.writeStringProperty("username", user.username());
      json.writeStringProperty("displayName", user.displayName());
      json.writeStringProperty("email", user.email());
      writeLink("tenant", EntityKind.TENANT, user.tenantId());
    } else if (entity instanceof Entity.Dataset dataset) {
      writeNames(dataset.name(), dataset.title());
      writeLink("project", EntityKind.PROJECT, dataset.projectId());
    } else if (entity instanceof Entity.Project project) {
      json.writeStringProperty("name", project.name());
      writeLink("tenant", EntityKind.TENANT, project.tenantId());
    } else if (entity instanceof Entity.Source source) {
      writeNames(source.name(), source.title());
      writeLink("project", EntityKind.PROJECT, source.projectId());
    } else if (entity instanceof Entity.Stream stream) {
      writeNames(stream.name(), stream.title());
      writeLink("dataset", EntityKind.DATASET, stream.datasetId());
    } else if (entity instanceof Entity.Tenant tenant) {
      json.writeStringProperty("name", tenant.name());
    }
    json.writeEndObject();
  }

  private void writeNames(@Nullable String name, @Nullable String title) {
    json.writeStringProperty("name", name);
    json.writeStringProperty("title", title);
  }
}
