package dev.auditgateway.upstream;

import dev.auditgateway.model.GatewayFullException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Limits the upstream calls in flight, and those waiting. Waiting callers are served round-robin.
 * When too many calls wait, the caller with the longest queue loses its newest, so that one caller
 * cannot starve another. Background calls start only when no caller is waiting.
 */
@Component
class ConcurrencyLimiter {

  private static final int SLOTS_PER_BACKGROUND_CALL = 4;

  private final int maxInFlight;
  private final int maxWaiting;

  /** Each caller's queue, in the order of their turns. No queue is empty. */
  private final Map<String, Deque<Ticket>> queues = new LinkedHashMap<>();

  private final Deque<Ticket> background = new ArrayDeque<>();
  private int inFlight;
  private int backgroundInFlight;
  private int waiting;

  ConcurrencyLimiter(UpstreamProperties properties) {
    this.maxInFlight = properties.concurrentCalls();
    this.maxWaiting = properties.waitingCalls();
  }

  /**
   * The call keeps its slot until its answer has been used, which limits the answers in memory.
   *
   * @param caller null for a background call
   */
  <T> Mono<T> admit(@Nullable String caller, Mono<T> call) {
    return Mono.using(
        () -> enter(new Ticket(caller)),
        ticket -> ticket.turn.asMono().then(call),
        this::leave,
        /* eager= */ false);
  }

  private Ticket enter(Ticket ticket) {
    Ticket next;
    Ticket shed = null;
    synchronized (this) {
      Deque<Ticket> own =
          ticket.caller == null
              ? background
              : queues.computeIfAbsent(ticket.caller, name -> new ArrayDeque<>());
      own.add(ticket);
      waiting += ticket.caller == null ? 0 : 1;
      next = admitNext();
      if (waiting > maxWaiting) {
        Deque<Ticket> longest =
            Collections.max(queues.values(), Comparator.comparingInt(Deque::size));
        shed = (longest.size() > own.size() ? longest : own).getLast();
        dequeue(shed);
      }
    }
    start(next);
    if (shed != null) {
      shed.turn.tryEmitError(
          new GatewayFullException(
              "The gateway has too many upstream calls waiting. Try again shortly."));
    }
    return ticket;
  }

  private void leave(Ticket ticket) {
    Ticket next;
    synchronized (this) {
      if (ticket.admitted) {
        inFlight--;
        backgroundInFlight -= ticket.caller == null ? 1 : 0;
      } else {
        dequeue(ticket);
      }
      next = admitNext();
    }
    start(next);
  }

  /** Call this outside the lock, because the signal runs the ticket's call. */
  private static void start(@Nullable Ticket ticket) {
    if (ticket != null) {
      ticket.turn.tryEmitEmpty();
    }
  }

  private @Nullable Ticket admitNext() {
    Ticket next =
        queues.isEmpty() ? background.peekFirst() : queues.values().iterator().next().getFirst();
    int maxInBackground = Math.max(1, maxInFlight / SLOTS_PER_BACKGROUND_CALL);
    if (next == null
        || inFlight >= maxInFlight
        || (next.caller == null && backgroundInFlight >= maxInBackground)) {
      return null;
    }
    next.admitted = true;
    inFlight++;
    backgroundInFlight += next.caller == null ? 1 : 0;
    dequeue(next);
    Deque<Ticket> rest = queues.remove(next.caller);
    if (rest != null) {
      queues.put(next.caller, rest); // To the back of the line.
    }
    return next;
  }

  private void dequeue(Ticket ticket) {
    Deque<Ticket> queue = queues.get(ticket.caller);
    if (queue == null) {
      background.remove(ticket);
    } else if (queue.remove(ticket)) {
      waiting--;
      if (queue.isEmpty()) {
        queues.remove(ticket.caller);
      }
    }
  }

  private static final class Ticket {
    final @Nullable String caller;
    final Sinks.Empty<Void> turn = Sinks.empty();
    boolean admitted;

    Ticket(@Nullable String caller) {
      this.caller = caller;
    }
  }
}
