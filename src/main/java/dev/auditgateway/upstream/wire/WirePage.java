package dev.auditgateway.upstream.wire;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Dataset;
import dev.auditgateway.model.Entity.Project;
import dev.auditgateway.model.Entity.Source;
import dev.auditgateway.model.Entity.Stream;
import dev.auditgateway.model.Entity.Tenant;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.UpstreamPage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A response as it arrives, where anything may be missing, and its way into the model. */
record WirePage(
    @Nullable String status,
    @Nullable List<@Nullable WireEvent> auditEvents,
    @Nullable String continuation,
    @Nullable List<@Nullable User> users,
    @Nullable List<@Nullable Dataset> datasets,
    @Nullable List<@Nullable Project> projects,
    @Nullable List<@Nullable Source> sources,
    @Nullable List<@Nullable Stream> triggers,
    @Nullable List<@Nullable Tenant> tenants) {

  /** Ids and continuations go into cursors, so their length is bounded, well above the API's. */
  private static final int LONGEST_KEY = 512;

  static AuditException unusable(String reason) {
    return new AuditException(
        ErrorCode.UPSTREAM_ERROR, "The audit API's answer cannot be used: " + reason + ".");
  }

  boolean isOk() {
    return "ok".equals(status);
  }

  UpstreamPage toPage(long readAt, int bytes, boolean keepsJson) {
    List<Entity> entities = new ArrayList<>();
    addRows(users, entities);
    addRows(datasets, entities);
    addRows(projects, entities);
    addRows(sources, entities);
    addRows(triggers, entities);
    addRows(tenants, entities);
    Map<String, User> actors = new HashMap<>();
    for (Entity entity : entities) {
      if (entity instanceof User user) {
        actors.putIfAbsent(user.id(), user);
      }
    }
    List<AuditEvent> events = new ArrayList<>();
    for (WireEvent event : present(auditEvents, "audit_events")) {
      WireEvent listed = present(event, "an event");
      events.add(listed.toEvent(actors::get, keepsJson ? StoredJson.of(listed) : null));
    }
    return new UpstreamPage(
        List.copyOf(events),
        continuation == null ? null : key(continuation, "continuation"),
        List.copyOf(entities),
        readAt,
        bytes);
  }

  private static void addRows(
      @Nullable List<? extends @Nullable Entity> table, List<Entity> entities) {
    if (table != null) {
      for (Entity row : table) {
        Entity entity = present(row, "a row of a side table");
        present(entity.id(), "the id of a row of a side table");
        entities.add(entity);
      }
    }
  }

  static <T> T present(@Nullable T value, String name) {
    if (value == null) {
      throw unusable(name + " is missing");
    }
    return value;
  }

  static String key(@Nullable String value, String name) {
    String key = present(value, name);
    if (key.isEmpty() || key.length() > LONGEST_KEY) {
      throw unusable(name + " is empty or too long");
    }
    return key;
  }
}
