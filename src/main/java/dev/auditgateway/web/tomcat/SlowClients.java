package dev.auditgateway.web.tomcat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

/**
 * Tracks the connections that are waiting for their clients, at any stage and on every port. Each
 * holds Tomcat's buffers, though no thread. When those fill their share of the heap, the connection
 * that has waited longest is dropped, so that stalled clients never keep a new one out.
 */
@Component
public class SlowClients {

  private static final int HEAP_DIVISOR = 4;

  /** A client that is busy sends its next request sooner than this. */
  private static final Duration SHORTEST_STALL = Duration.ofMillis(500);

  private final long capacity = Runtime.getRuntime().maxMemory() / HEAP_DIVISOR;

  /** The waiting connections, with the longest wait first. */
  private final Map<ClientSocket, Wait> waiting = new LinkedHashMap<>();

  private long heldBytes;

  private record Wait(long bytes, long sinceNanos) {}

  /** Records that the socket starts waiting now, and how many bytes it holds while it waits. */
  void enter(ClientSocket socket, long bytes) {
    List<ClientSocket> evicted = new ArrayList<>();
    synchronized (this) {
      leave(socket);
      if (!socket.isClosed()) {
        waiting.put(socket, new Wait(bytes, System.nanoTime()));
        heldBytes += bytes;
      }
      while (heldBytes > capacity) {
        evicted.add(removeLongestWait());
      }
    }
    evicted.forEach(ClientSocket::dropIfStalled);
  }

  synchronized void leave(ClientSocket socket) {
    Wait wait = waiting.remove(socket);
    heldBytes -= wait == null ? 0 : wait.bytes();
  }

  /** Whether there is room for an idle connection to keep its buffers for its next request. */
  synchronized boolean hasAmpleRoom() {
    return heldBytes < capacity / 2;
  }

  /** Drops up to {@code max} stalled connections, to make room on a port that is full. */
  void dropStalled(int max) {
    List<ClientSocket> evicted = new ArrayList<>();
    long stalledSince = System.nanoTime() - SHORTEST_STALL.toNanos();
    synchronized (this) {
      while (evicted.size() < max
          && !waiting.isEmpty()
          && waiting.values().iterator().next().sinceNanos() - stalledSince < 0) {
        evicted.add(removeLongestWait());
      }
    }
    evicted.forEach(ClientSocket::dropIfStalled);
  }

  private ClientSocket removeLongestWait() {
    ClientSocket socket = waiting.keySet().iterator().next();
    leave(socket);
    return socket;
  }
}
