package dev.auditgateway.context;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A bounded queue in which callers take turns. If one caller adds a1, a2 and a3, and another then
 * adds b1, they come out as a1, b1, a2 and a3. When the queue is full, the caller with the most
 * items loses their newest, so that one caller cannot keep another out. It is not thread-safe.
 */
public final class FairQueue<T> {

  private final int capacity;

  /** Each caller's items, in the order of the callers' turns. No caller's queue is empty. */
  private final Map<String, Deque<T>> queues = new LinkedHashMap<>();

  private int size;

  public FairQueue(int capacity) {
    this.capacity = capacity;
  }

  /** Returns the item that was dropped to make room, which may be this one, or else null. */
  public @Nullable T add(String caller, T item) {
    Deque<T> own = queues.computeIfAbsent(caller, name -> new ArrayDeque<>());
    own.add(item);
    if (size < capacity) {
      size++;
      return null;
    }
    Deque<T> longest = Collections.max(queues.values(), Comparator.comparingInt(Deque::size));
    T dropped = (longest.size() > own.size() ? longest : own).removeLast();
    if (own.isEmpty()) {
      queues.remove(caller);
    }
    return dropped;
  }

  /** Takes the oldest item of the caller whose turn it is, or returns null if there is none. */
  public @Nullable T poll() {
    if (queues.isEmpty()) {
      return null;
    }
    String caller = queues.keySet().iterator().next();
    Deque<T> own = requireNonNull(queues.remove(caller));
    T item = own.removeFirst();
    size--;
    if (!own.isEmpty()) {
      queues.put(caller, own); // The caller goes to the back of the line.
    }
    return item;
  }

  /** Does nothing if the item has already been taken or dropped. */
  public void remove(String caller, T item) {
    Deque<T> own = queues.get(caller);
    if (own != null && own.remove(item)) {
      size--;
      if (own.isEmpty()) {
        queues.remove(caller);
      }
    }
  }
}
