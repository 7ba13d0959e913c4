package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A response as it arrives, in which anything may be missing. */
record WirePage(
    @Nullable String status,
    @Nullable List<WireEvent> auditEvents,
    @Nullable String continuation,
    List<Entity> entities) {

  /** Ids and continuations go into cursors, so their length is bounded, well above the API's. */
  private static final int MAX_KEY_LENGTH = 512;

  static AuditException unusable(String reason) {
    return new AuditException(
        ErrorCode.UPSTREAM_ERROR, "The audit API's answer cannot be used: " + reason + ".");
  }

  static WirePage read(StrictJson json) {
    String status = null;
    List<WireEvent> events = null;
    String continuation = null;
    Map<EntityKind, List<Entity>> tables = new EnumMap<>(EntityKind.class);
    for (StrictJson.Keys keys = json.keys(); keys.next(); ) {
      switch (keys.current()) {
        case "status" -> status = json.text();
        case "audit_events" -> events = json.list(WireEvent::read);
        case "continuation" -> continuation = json.text();
        case "users" -> readTable(EntityKind.USER, json, tables);
        case "datasets" -> readTable(EntityKind.DATASET, json, tables);
        case "projects" -> readTable(EntityKind.PROJECT, json, tables);
        case "sources" -> readTable(EntityKind.SOURCE, json, tables);
        case "triggers" -> readTable(EntityKind.STREAM, json, tables);
        case "tenants" -> readTable(EntityKind.TENANT, json, tables);
        default -> json.skip();
      }
    }
    List<Entity> entities = new ArrayList<>();
    tables.values().forEach(entities::addAll);
    return new WirePage(status, events, continuation, entities);
  }

  private static void readTable(
      EntityKind kind, StrictJson json, Map<EntityKind, List<Entity>> tables) {
    List<Entity> rows = json.list(row -> WireRow.read(kind, row));
    if (rows != null) {
      tables.put(kind, rows);
    }
  }

  boolean isOk() {
    return "ok".equals(status);
  }

  /** Converts this to a page whose {@code readAt} the caller must still set. */
  UpstreamPage toPage(int bytes, boolean keepsJson, Predicate<Entity> isErased) {
    List<Entity> rows = entities.stream().filter(isErased.negate()).toList();
    Map<String, User> actors = new HashMap<>();
    for (Entity entity : rows) {
      if (entity instanceof User user) {
        actors.putIfAbsent(user.id(), user);
      }
    }
    List<AuditEvent> events = new ArrayList<>();
    for (WireEvent event : present(auditEvents, "audit_events")) {
      events.add(event.toEvent(actors::get, keepsJson ? StoredJson.of(event) : null));
    }
    return new UpstreamPage(
        List.copyOf(events),
        continuation == null ? null : key(continuation, "continuation"),
        rows,
        TimeRange.EARLIEST,
        bytes);
  }

  static <T> T present(@Nullable T value, String name) {
    if (value == null) {
      throw unusable(name + " is missing");
    }
    return value;
  }

  static String key(@Nullable String value, String name) {
    String key = present(value, name);
    if (key.isEmpty() || key.length() > MAX_KEY_LENGTH) {
      throw unusable(name + " is empty or too long");
    }
    return key;
  }
}
