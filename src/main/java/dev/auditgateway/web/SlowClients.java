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
 * The HTTP exchanges that are waiting for their clients. They hold no thread, but each holds
 * Tomcat's buffers. When those fill their share of the heap, the longest wait is cut off, so that
 * stalled clients never keep a new one out.
 */
@Component
public class SlowClients {

  private static final int HEAP_DIVISOR = 4;

  // Measured: of a connection with a request in progress, and of the copies of a chunk being sent.
  private static final long EXCHANGE_BYTES = 112 * 1024;
  private static final int COPIES_OF_A_CHUNK = 5;

  private final long capacity = Runtime.getRuntime().maxMemory() / HEAP_DIVISOR;

  /** The bytes that each holds, the longest wait first. */
  private final Map<Place, Long> waiting = new LinkedHashMap<>();

  private long heldBytes;

  /** Gives a request its place, which {@link #placeOf} finds. */
  public Place assign(HttpServletRequest request, Request connection) {
    Place place = new Place(connection);
    request.setAttribute(Place.class.getName(), place);
    return place;
  }

  static Place placeOf(HttpServletRequest request) {
    return (Place) request.getAttribute(Place.class.getName());
  }

  /** Returns those who must go. */
  private synchronized List<Place> admit(Place place, long bytes) {
    if (place.isClosed) {
      return List.of();
    }
    remove(place);
    List<Place> evicted = new ArrayList<>();
    while (heldBytes + bytes > capacity && !waiting.isEmpty()) {
      Place oldest = waiting.keySet().iterator().next();
      remove(oldest);
      evicted.add(oldest);
    }
    waiting.put(place, bytes);
    heldBytes += bytes;
    return evicted;
  }

  private synchronized void remove(Place place) {
    heldBytes -= requireNonNullElse(waiting.remove(place), 0L);
  }

  /** One exchange's place. Any thread may use it. */
  public final class Place {
    private final Request connection;
    private volatile boolean isClosed;

    private Place(Request connection) {
      this.connection = connection;
    }

    /** Starts to wait, with so many bytes that the client has yet to take. */
    public void enter(int unsentBytes) {
      admit(this, EXCHANGE_BYTES + (long) COPIES_OF_A_CHUNK * unsentBytes).forEach(Place::hangUp);
    }

    /** Drops the connection, so that a response that is under way cannot look complete. */
    void hangUp() {
      connection.action(ActionCode.CLOSE_NOW, new IOException("The gateway hung up"));
    }

    /**
     * Whether the client has closed its end. Tomcat notices that only when it writes, or is made to
     * read. It then reports a byte for ever, where the bytes of a next request are reported once.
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

    /** Leaves for good, even if another thread has one more chunk on its way. */
    public void close() {
      isClosed = true;
      leave();
    }
  }
}
