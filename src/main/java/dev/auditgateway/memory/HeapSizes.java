package dev.auditgateway.memory;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.UpstreamPage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Generous estimates of sizes in the heap, in bytes. */
public final class HeapSizes {
  /** Events up to this size are not charged for. Other limits bound their number. */
  private static final long ORDINARY_EVENT = 2 * 1024;

  /** A response body up to this size is ordinary, and is not charged for. */
  public static final int ORDINARY_RESPONSE = 256 * 1024;

  private static final long EVENT = 400;
  private static final long OBJECT = 64;

  private HeapSizes() {}

  public static boolean isLargeResponse(int bodyBytes) {
    return bodyBytes > ORDINARY_RESPONSE;
  }

  public static long of(AuditEvent event) {
    int ids =
        event.userIds().size()
            + event.datasetIds().size()
            + event.projectIds().size()
            + event.sourceIds().size()
            + event.streamIds().size()
            + event.tenantIds().size();
    return EVENT + ids * OBJECT + event.eventType().length() + ofJson(event.details());
  }

  public static long of(Entity entity) {
    long formerEmails =
        entity instanceof Entity.User user && !user.formerEmails().isEmpty()
            ? ofJson(user.formerEmails())
            : 0;
    return OBJECT + ofJson(entity.id()) + ofJson(entity.columns()) + formerEmails;
  }

  /**
   * A page counts as at least the size of its response's body, which allows for long names in the
   * side tables.
   */
  public static long of(UpstreamPage page) {
    long events = 0;
    for (AuditEvent event : page.events()) {
      events += of(event);
    }
    return Math.max(events, page.bytes()) + 4 * OBJECT * page.entities().size();
  }

  /** Estimates the JSON's size once parsed, from how many values it seems to have. */
  public static long ofParsed(ByteBuffer json) {
    long bytes = 2L * json.remaining();
    while (json.hasRemaining()) {
      byte next = json.get();
      if (next == ',' || next == ':' || next == '[' || next == '{') {
        bytes += OBJECT;
      }
    }
    return bytes;
  }

  /** The page's size, or 0 for an ordinary page. */
  public static long ofLarge(UpstreamPage page) {
    return isLargeResponse(page.bytes()) ? of(page) : 0;
  }

  /** The event's size, or 0 for an ordinary event. */
  static long ofLarge(AuditEvent event) {
    long bytes = of(event);
    return bytes > ORDINARY_EVENT ? bytes : 0;
  }

  private static long ofJson(@Nullable Object value) {
    long bytes = OBJECT;
    if (value instanceof String text) {
      bytes += 2L * text.length();
    } else if (value instanceof Map<?, ?> members) {
      for (Map.Entry<?, ?> member : members.entrySet()) {
        bytes += ofJson(member.getKey()) + ofJson(member.getValue());
      }
    } else if (value instanceof List<?> items) {
      for (Object item : items) {
        bytes += ofJson(item);
      }
    }
    return bytes;
  }
}
