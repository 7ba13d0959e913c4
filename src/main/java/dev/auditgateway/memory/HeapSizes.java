package dev.auditgateway.memory;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.UpstreamPage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Rough sizes in the heap, in bytes, on the generous side. */
public final class HeapSizes {
  /** Other limits bound how many ordinary things are in memory, so those go unaccounted. */
  private static final long ORDINARY_EVENT = 2 * 1024;

  /** A response body up to this size is ordinary. */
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

  /** A record's text has all of its names in it. */
  public static long of(Entity entity) {
    return 4 * OBJECT + ofJson(entity.toString());
  }

  /** At least the body's size, which covers long names in the side tables. */
  public static long of(UpstreamPage page) {
    long events = 0;
    for (AuditEvent event : page.events()) {
      events += of(event);
    }
    return Math.max(events, page.bytes()) + 4 * OBJECT * page.entities().size();
  }

  /** What JSON will take once parsed, going by how many values it seems to have. */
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

  /** Nothing for an ordinary page. */
  public static long ofLarge(UpstreamPage page) {
    return isLargeResponse(page.bytes()) ? of(page) : 0;
  }

  /** Nothing for an ordinary event. */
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
