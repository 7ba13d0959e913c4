package dev.auditgateway.upstream.wire;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.User;
import dev.auditgateway.model.EntityKind;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.ObjectWriter;

/**
 * Writes and reads single events and side-table rows, with the platform's own keys and values. The
 * text is one line of ASCII, so that nothing can be lost in encoding it.
 */
public final class StoredJson {
  private static final ObjectWriter WRITER =
      WireFormat.JSON
          .rebuild()
          .addMixIn(User.class, StoredUser.class)
          .build()
          .writer()
          .with(JsonWriteFeature.ESCAPE_NON_ASCII);

  /** Keeps the row of a user with no former email exactly as the platform's. */
  private interface StoredUser {
    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    @SuppressWarnings("UnusedMethod") // Jackson reads its annotation.
    List<String> formerEmails();
  }

  private StoredJson() {}

  static String of(WireEvent event) {
    return WRITER.writeValueAsString(event);
  }

  public static String of(Entity row) {
    return WRITER.writeValueAsString(row);
  }

  /** Parses an event without its actor's row. The event keeps its JSON. */
  public static AuditEvent toEvent(String json) {
    return read(json).toEvent(id -> null, json);
  }

  /** Parses an event as if it were in a page that had these users. */
  public static AuditEvent toEvent(String json, Function<String, @Nullable User> users) {
    return read(json).toEvent(users, null);
  }

  /**
   * Returns the event's content as a value to compare or hash. The value ignores the order of keys
   * and ids, and how the timestamp is written.
   */
  public static Object contentOf(String json) {
    AuditEvent event = toEvent(json);
    return List.of(
        event.id(),
        event.eventType(),
        event.timestamp(),
        Optional.ofNullable(event.actorId()),
        Optional.ofNullable(event.actorTenantId()),
        Stream.of(
                event.userIds(),
                event.datasetIds(),
                event.projectIds(),
                event.sourceIds(),
                event.streamIds(),
                event.tenantIds())
            .map(Set::copyOf)
            .toList(),
        event.details());
  }

  /**
   * Whether two versions of an event say the same. A byte that was not UTF-8 is no evidence of a
   * change, so it may stand for any character beyond ASCII.
   */
  public static boolean haveSameContent(String json, String otherJson) {
    return json.equals(otherJson) || GarbledJson.mayBeEqual(contentOf(json), contentOf(otherJson));
  }

  public static Entity toRow(EntityKind kind, String json) {
    return StrictJson.read(
        WireFormat.JSON.createParser(json), row -> WireRow.readStored(kind, row));
  }

  private static WireEvent read(String json) {
    return StrictJson.read(WireFormat.JSON.createParser(json), WireEvent::read);
  }
}
