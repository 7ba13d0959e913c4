package dev.auditgateway.upstream.wire;

import static dev.auditgateway.upstream.wire.WirePage.key;
import static dev.auditgateway.upstream.wire.WirePage.present;
import static dev.auditgateway.upstream.wire.WirePage.unusable;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.text.Timestamps;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An event as it arrives. The annotations are for writing it back, as {@link StoredJson}. */
@JsonInclude(JsonInclude.Include.NON_NULL)
final class WireEvent {

  private static final Instant FIRST_INSTANT = Instant.parse("0000-01-01T00:00:00Z");

  @JsonProperty private @Nullable String eventId;
  @JsonProperty private @Nullable String eventType;
  @JsonProperty private @Nullable String timestamp;
  @JsonProperty private @Nullable String actorUserId;
  @JsonProperty private @Nullable String actorTenantId;
  @JsonProperty private @Nullable List<String> userIds;
  @JsonProperty private @Nullable List<String> datasetIds;
  @JsonProperty private @Nullable List<String> projectIds;
  @JsonProperty private @Nullable List<String> sourceIds;
  @JsonProperty private @Nullable List<String> triggerIds;
  @JsonProperty private @Nullable List<String> tenantIds;
  private @Nullable Map<String, @Nullable Object> otherKeys;

  static WireEvent read(StrictJson json) {
    WireEvent event = new WireEvent();
    for (StrictJson.Keys keys = json.keys(); keys.next(); ) {
      switch (keys.current()) {
        case "event_id" -> event.eventId = json.text();
        case "event_type" -> event.eventType = json.text();
        case "timestamp" -> event.timestamp = json.text();
        case "actor_user_id" -> event.actorUserId = json.text();
        case "actor_tenant_id" -> event.actorTenantId = json.text();
        case "user_ids" -> event.userIds = json.texts();
        case "dataset_ids" -> event.datasetIds = json.texts();
        case "project_ids" -> event.projectIds = json.texts();
        case "source_ids" -> event.sourceIds = json.texts();
        case "trigger_ids" -> event.triggerIds = json.texts();
        case "tenant_ids" -> event.tenantIds = json.texts();
        default -> event.addOtherKey(keys.current(), json.value());
      }
    }
    return event;
  }

  private void addOtherKey(String key, @Nullable Object value) {
    if (otherKeys == null) {
      otherKeys = new LinkedHashMap<>();
    }
    otherKeys.put(key, value);
  }

  @JsonAnyGetter
  @JsonInclude(content = JsonInclude.Include.ALWAYS)
  Map<String, @Nullable Object> otherKeys() {
    return otherKeys == null ? Collections.emptyMap() : Collections.unmodifiableMap(otherKeys);
  }

  AuditEvent toEvent(Function<String, @Nullable User> actors, @Nullable String json) {

    return new AuditEvent(
        key(eventId, "an event_id"),
        present(eventType, "an event_type"),
        instant(present(timestamp, "a timestamp")),
        actorUserId,
        actorUserId == null ? null : actors.apply(actorUserId),
        actorTenantId,
        ids(userIds),
        ids(datasetIds),
        ids(projectIds),
        ids(sourceIds),
        ids(triggerIds),
        ids(tenantIds),
        otherKeys(),
        /* findings= */ List.of(),
        json,
        /* isPlaceholder= */ false);
  }

  private static List<String> ids(@Nullable List<String> ids) {
    return ids == null ? List.of() : ids;
  }

  private static Instant instant(String text) {
    try {
      Instant instant = Instant.ofEpochSecond(Timestamps.parse(text));
      if (instant.isBefore(FIRST_INSTANT) || instant.getEpochSecond() > TimeRange.LATEST) {
        throw unusable("a timestamp is outside the years 0 to 9999");
      }
      return instant;
    } catch (DateTimeException malformed) {
      throw unusable("a timestamp is not ISO 8601");
    }
  }
}
