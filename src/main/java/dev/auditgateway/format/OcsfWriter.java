package dev.auditgateway.format;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.text.Timestamps;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/**
 * Writes an event in OCSF 1.8.0: a sign-in as Authentication, and any other event as API Activity.
 * A field that has no OCSF attribute goes in {@code unmapped}, in the form that {@link
 * NestedJsonWriter} gives it.
 */
final class OcsfWriter {

  private static final String VERSION = "1.8.0";
  private static final String PRODUCT = "Communications Mining";

  /** Stands in where OCSF requires an object that the platform does not describe. */
  private static final String UNKNOWN = "unknown";

  /** OCSF accepts only the emails that match this pattern. */
  private static final Pattern EMAIL =
      Pattern.compile("[\\w!#$%&'*+/=?^`{|}~.-]+@[a-zA-Z0-9-]+\\.[a-zA-Z0-9.-]+");

  private static final Constant IAM = new Constant(3, "Identity & Access Management");
  private static final Constant APPLICATION = new Constant(6, "Application Activity");
  private static final Constant AUTHENTICATION = new Constant(3002, "Authentication");
  private static final Constant API_ACTIVITY = new Constant(6003, "API Activity");

  private final JsonGenerator json;
  private final EntityDirectory entities;
  private final NestedJsonWriter nested;

  /** A value of one of OCSF's enums. */
  private record Constant(int id, String caption) {}

  OcsfWriter(JsonGenerator json, EntityDirectory entities) {
    this.json = json;
    this.entities = entities;
    this.nested = new NestedJsonWriter(json, entities);
  }

  void write(AuditEvent event, List<Alert> alerts) {
    EventType type = EventCatalogue.describe(event.eventType());
    boolean isSignIn = type.action() == EventType.Action.SIGN_IN;
    json.writeStartObject();
    writeMetadata(event);
    json.writeNumberProperty("time", event.second() * 1000);
    json.writeStringProperty("message", type.label());
    writeClassification(type, isSignIn);
    json.writeObjectPropertyStart("actor");
    writeUser(event.actorId());
    json.writeEndObject();
    writeNamed("src_endpoint", UNKNOWN);
    if (isSignIn) {
      writeUser(whoSignsIn(event));
      writeNamed("service", PRODUCT);
    } else {
      json.writeObjectPropertyStart("api");
      json.writeStringProperty("operation", event.eventType());
      writeNamed("service", PRODUCT);
      json.writeEndObject();
      writeResources(event);
    }
    json.writeObjectPropertyStart("unmapped");
    nested.writeType(type);
    writeUnmappedEmail(event.actorId());
    if (isSignIn) {
      writeResources(event); // Authentication has no such attribute.
    }
    nested.writeLink("actorTenant", EntityKind.TENANT, event.actorTenantId());
    nested.writeLinks("tenants", EntityKind.TENANT, event.tenantIds());
    json.writePOJOProperty("details", event.details());
    nested.writeAlerts(alerts);
    json.writeEndObject();
    json.writeEndObject();
  }

  private void writeMetadata(AuditEvent event) {
    json.writeObjectPropertyStart("metadata");
    json.writeStringProperty("uid", event.id());
    json.writeStringProperty("event_code", event.eventType());
    json.writeStringProperty(
        "original_time", Timestamps.format(event.timestamp().getEpochSecond()));
    writeIfKnown("tenant_uid", event.actorTenantId());
    json.writeStringProperty("version", VERSION);
    json.writeObjectPropertyStart("product");
    json.writeStringProperty("name", PRODUCT);
    json.writeStringProperty("vendor_name", "UiPath");
    json.writeEndObject();
    json.writeEndObject();
  }

  private void writeClassification(EventType type, boolean isSignIn) {
    Constant eventClass = isSignIn ? AUTHENTICATION : API_ACTIVITY;
    Constant activity = activityOf(type);
    write("category_uid", "category_name", isSignIn ? IAM : APPLICATION);
    write("class_uid", "class_name", eventClass);
    write("activity_id", "activity_name", activity);
    json.writeNumberProperty("type_uid", eventClass.id() * 100L + activity.id());
    json.writeStringProperty("type_name", eventClass.caption() + ": " + activity.caption());
    write("status_id", "status", statusOf(type));
    write(
        "severity_id",
        "severity",
        type.failed() ? new Constant(2, "Low") : new Constant(1, "Informational"));
  }

  private static Constant activityOf(EventType type) {
    return switch (type.action()) {
      case SIGN_IN -> new Constant(1, "Logon");
      case CREATE -> new Constant(1, "Create");
      case READ, EXPORT -> new Constant(2, "Read");
      case UPDATE -> new Constant(3, "Update");
      case DELETE -> new Constant(4, "Delete");
      case OTHER -> new Constant(99, "Other");
    };
  }

  /**
   * An undocumented type is never reported as a success, because its name alone does not prove one.
   */
  private static Constant statusOf(EventType type) {
    if (type.failed()) {
      return new Constant(2, "Failure");
    }
    return type.documented() ? new Constant(1, "Success") : new Constant(0, "Unknown");
  }

  private static @Nullable String whoSignsIn(AuditEvent event) {
    return event.actorId() == null && event.userIds().size() == 1
        ? event.userIds().get(0)
        : event.actorId();
  }

  private void writeUser(@Nullable String id) {
    if (id == null) {
      writeNamed("user", UNKNOWN);
      return;
    }
    Entity.User user = describeUser(id);
    json.writeObjectPropertyStart("user");
    json.writeStringProperty("uid", id);
    writeIfKnown("name", user.username());
    writeIfKnown("display_name", user.displayName());
    writeIfKnown("email_addr", hasValidEmail(user) ? user.email() : null);
    Reference tenant = user.owner();
    if (tenant != null) {
      json.writeObjectPropertyStart("org");
      writeIdAndName(entities.describe(tenant));
      json.writeEndObject();
    }
    json.writeEndObject();
  }

  private void writeUnmappedEmail(@Nullable String actorId) {
    Entity.User actor = actorId == null ? null : describeUser(actorId);
    if (actor != null && !hasValidEmail(actor)) {
      writeIfKnown("actorEmail", actor.email());
    }
  }

  private Entity.User describeUser(String id) {
    return (Entity.User) entities.describe(new Reference(EntityKind.USER, id));
  }

  private static boolean hasValidEmail(Entity.User user) {
    return user.email() != null && EMAIL.matcher(user.email()).matches();
  }

  private void writeResources(AuditEvent event) {
    json.writeArrayPropertyStart("resources");
    writeResources("User", EntityKind.USER, event.userIds());
    writeResources("Dataset", EntityKind.DATASET, event.datasetIds());
    writeResources("Project", EntityKind.PROJECT, event.projectIds());
    writeResources("Source", EntityKind.SOURCE, event.sourceIds());
    writeResources("Stream", EntityKind.STREAM, event.streamIds());
    json.writeEndArray();
  }

  private void writeResources(String type, EntityKind kind, List<String> ids) {
    for (String id : ids) {
      Entity entity = entities.describe(new Reference(kind, id));
      json.writeStartObject();
      json.writeStringProperty("type", type);
      writeIdAndName(entity);
      json.writeName("data");
      nested.writeEntity(entity);
      json.writeEndObject();
    }
  }

  private void writeIdAndName(Entity entity) {
    json.writeStringProperty("uid", entity.id());
    writeIfKnown("name", entity.displayNameOr(""));
  }

  private void write(String idAttribute, String captionAttribute, Constant constant) {
    json.writeNumberProperty(idAttribute, constant.id());
    json.writeStringProperty(captionAttribute, constant.caption());
  }

  private void writeNamed(String attribute, String name) {
    json.writeObjectPropertyStart(attribute);
    json.writeStringProperty("name", name);
    json.writeEndObject();
  }

  /** OCSF has no null, so an attribute with no value is left out. */
  private void writeIfKnown(String attribute, @Nullable String value) {
    if (value != null && !value.isEmpty()) {
      json.writeStringProperty(attribute, value);
    }
  }
}
