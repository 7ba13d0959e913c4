package dev.auditgateway.web;

import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.coyote.ActionCode;
import org.apache.coyote.Request;
import org.springframework.stereotype.Component;

/**
 * Tracks the HTTP exchanges that are waiting for their clients. Each holds Tomcat's buffers, though
 * no thread. When those fill their share of the heap, the exchange that has waited longest is
 * dropped, so that stalled clients never keep a new one out.
 */
@Component
class SlowClients {

  private static final int HEAP_DIVISOR = 4;

  // Both measured: a connection with a request in progress, and the copies of a chunk being sent.
  private static final long EXCHANGE_BYTES = 112 * 1024;
  private static final int COPIES_PER_CHUNK = 5;

  private final long capacity = Runtime.getRuntime().maxMemory() / HEAP_DIVISOR;

  /** The bytes that each exchange holds, the longest wait first. */
  private final Map<Slot, Long> waiting = new LinkedHashMap<>();

  private long heldBytes;

  /** Gives a request its slot, which {@link #slotOf} finds. */
  Slot assign(HttpServletRequest request, Request connection) {
    Slot slot = new Slot(connection);
    request.setAttribute(Slot.class.getName(), slot);
    return slot;
  }

  static Slot slotOf(HttpServletRequest request) {
    return (Slot) request.getAttribute(Slot.class.getName());
  }

  /** Returns the slots that must be dropped to make space. */
  private synchronized List<Slot> admit(Slot slot, long bytes) {
    if (slot.isClosed) {
      return List.of();
    }
    remove(slot);
    List<Slot> evicted = new ArrayList<>();
    while (heldBytes + bytes > capacity && !waiting.isEmpty()) {
      Slot oldest = waiting.keySet().iterator().next();
      remove(oldest);
      evicted.add(oldest);
    }
    waiting.put(slot, bytes);
    heldBytes += bytes;
    return evicted;
  }

  private synchronized void remove(Slot slot) {
    heldBytes -= requireNonNullElse(waiting.remove(slot), 0L);
  }

  /** One exchange's entry. It is thread-safe. */
  final class Slot {
    private final Request connection;
    private volatile boolean isClosed;

    private Slot(Request connection) {
      this.connection = connection;
    }

    /** Starts waiting for the client, which has this many bytes left to read. */
    public void enter(int unsentBytes) {
      admit(this, EXCHANGE_BYTES + (long) COPIES_PER_CHUNK * unsentBytes).forEach(Slot::hangUp);
    }

    /** Drops the connection, so that a response that is under way cannot look complete. */
    void hangUp() {
      connection.action(ActionCode.CLOSE_NOW, new IOException("The gateway hung up"));
    }

    /**
     * Whether the client has closed its end. Tomcat notices that only when it writes, or is made to
     * read. A closed connection then reports input at every check, and a pipelined request only
     * once.
     */
    boolean hasClientLeft() {
      if (!hasInput()) {
        return false;
      }
      return hasInput();
    }

    private boolean hasInput() {
      connection.action(ActionCode.AVAILABLE, true);
      return connection.getAvailable() > 0;
    }

    void leave() {
      remove(this);
    }

    /** Removes the slot for good, even if another thread is about to send one more chunk. */
    public void close() {
      isClosed = true;
      leave();
    }
  }
}
