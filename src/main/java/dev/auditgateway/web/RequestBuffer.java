package dev.auditgateway.web;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.GatewayFullException;
import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Collects an HTTP body or a WebSocket message, within the size limit and the heap budget. Only the
 * bytes that have arrived are charged, so a stalled sender takes little from others.
 */
public final class RequestBuffer implements AutoCloseable {

  /** A request up to this size is not charged, and so is never refused for lack of heap. */
  private static final int SMALL_BYTES = 8 * 1024;

  private static final int BUFFER_SIZE_FACTOR = 2;

  // Parsed JSON can be many times its text. For large requests, the token limit caps that.
  private static final int PARSED_SIZE_FACTOR = 20;
  private static final int MAX_REQUEST_PARSED_SIZE_FACTOR = 6;

  private final RequestLimits limits;
  private final HeapAccount account;
  private ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private long received;
  private long held;
  private @Nullable AuditException refusal;

  public RequestBuffer(RequestLimits limits, HeapBudget heap) {
    this.limits = limits;
    this.account = heap.open(HeapBudget.Use.REQUESTS);
  }

  /** Once the request is refused, its parts are only counted. */
  public void append(byte[] part) {
    received += part.length;
    if (received > limits.requestBytes()) {
      refuse(limits.tooLarge());
    }
    growChargeTo(received * BUFFER_SIZE_FACTOR);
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
   * Returns the whole request, and charges the heap for parsing it until this buffer is closed.
   *
   * @throws AuditException if the request is too large, or the heap is too full just now
   */
  public byte[] finish() {
    growChargeTo(
        Math.min(
            (long) limits.requestBytes() * MAX_REQUEST_PARSED_SIZE_FACTOR,
            received * PARSED_SIZE_FACTOR));
    if (refusal != null) {
      throw refusal;
    }
    byte[] whole = bytes.toByteArray();
    bytes = new ByteArrayOutputStream();
    return whole;
  }

  private void growChargeTo(long total) {
    if (refusal != null || received <= SMALL_BYTES) {
      return;
    }
    if (account.tryHold(total - held)) {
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
    account.releaseAll();
  }

  @Override
  public void close() {
    account.close();
  }
}
