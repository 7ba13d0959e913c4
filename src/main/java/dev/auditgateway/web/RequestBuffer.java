package dev.auditgateway.web;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.GatewayFullException;
import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Gathers an HTTP body or a WebSocket message, within the size limit and the heap budget. Only what
 * has arrived is charged, so a stalled sender keeps little from others.
 */
public final class RequestBuffer implements AutoCloseable {

  /** A request up to this size is never refused for want of room. */
  private static final int SMALL_BYTES = 8 * 1024;

  private static final int SWELLING_WHILE_GATHERED = 2;

  // Parsed JSON can be many times its text, until the limit on its tokens takes over.
  private static final int SWELLING_OF_ANY = 20;
  private static final int SWELLING_OF_THE_LARGEST = 4;

  private final RequestLimits limits;
  private final HeapAccount room;
  private ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private long received;
  private long held;
  private @Nullable AuditException refusal;

  public RequestBuffer(RequestLimits limits, HeapBudget heap) {
    this.limits = limits;
    this.room = heap.open(HeapBudget.Use.REQUESTS);
  }

  /** Once the request is refused, its parts are only counted. */
  public void append(byte[] part) {
    received += part.length;
    if (received > limits.requestBytes()) {
      refuse(limits.tooLarge());
    }
    holdInAll(received * SWELLING_WHILE_GATHERED);
    if (refusal == null) {
      bytes.writeBytes(part);
    }
  }

  public long received() {
    return received;
  }

  public boolean isRefused() {
    return refusal != null;
  }

  /**
   * The whole request, with room to parse it, which is held until this is closed.
   *
   * @throws AuditException if it is too large, or there is no room for it just now
   */
  public byte[] finish() {
    holdInAll(
        Math.min(
            (long) limits.requestBytes() * SWELLING_OF_THE_LARGEST, received * SWELLING_OF_ANY));
    if (refusal != null) {
      throw refusal;
    }
    byte[] whole = bytes.toByteArray();
    bytes = new ByteArrayOutputStream();
    return whole;
  }

  private void holdInAll(long total) {
    if (refusal != null || received <= SMALL_BYTES) {
      return;
    }
    if (room.tryHold(total - held)) {
      held = total;
    } else {
      refuse(
          new GatewayFullException(
              "The gateway is busy with other large requests. Try again shortly."));
    }
  }

  private void refuse(AuditException reason) {
    refusal = reason;
    bytes = new ByteArrayOutputStream();
    room.releaseAll();
  }

  @Override
  public void close() {
    room.close();
  }
}
