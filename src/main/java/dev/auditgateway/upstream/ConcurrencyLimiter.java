package dev.auditgateway.upstream;

import dev.auditgateway.model.GatewayFullException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Bounds the upstream calls in flight and waiting. Waiting callers take turns, and when the room is
 * full whoever has most waiting loses a place, so that one caller cannot starve another. Background
 * calls come after all of those.
 */
public class ConcurrencyLimiter {

  private static final int PLACES_PER_BACKGROUND_CALL = 4;

  private final int mostInFlight;
  private final int mostWaiting;

  /** Each caller's queue, in the order in which callers get their turn. None is empty. */
  private final Map<String, Deque<Ticket>> queues = new LinkedHashMap<>();

  private final Deque<Ticket> background = new ArrayDeque<>();
  private int inFlight;
  private int backgroundInFlight;
  private int waiting;

  public ConcurrencyLimiter(int mostInFlight, int mostWaiting) {
    this.mostInFlight = mostInFlight;
    this.mostWaiting = mostWaiting;
  }

  /**
   * The call keeps its place until its answer has been used, which bounds the answers in memory.
   */
  public <T> Mono<T> admit(String caller, Mono<T> call) {
    return Mono.using(
        () -> enter(caller), ticket -> ticket.turn.asMono().then(call), this::leave, false);
  }

  /**
   * As {@link #admit}, but it waits for as long as any caller does, and leaves them most places.
   */
  public <T> Mono<T> admitInBackground(Mono<T> call) {
    return Mono.using(
        this::enterBackground,
        ticket -> ticket.turn.asMono().then(call),
        this::leaveBackground,
        false);
  }

  private Ticket enterBackground() {
    Ticket ticket = new Ticket("");
    synchronized (this) {
      background.add(ticket);
    }
    startBackgroundCall();
    return ticket;
  }

  private void leaveBackground(Ticket ticket) {
    synchronized (this) {
      if (background.remove(ticket)) {
        return;
      }
      backgroundInFlight--;
    }
    leave(ticket);
  }

  /** A free place means that no caller is waiting. */
  private void startBackgroundCall() {
    Ticket next;
    synchronized (this) {
      if (background.isEmpty()
          || inFlight >= mostInFlight
          || backgroundInFlight >= Math.max(1, mostInFlight / PLACES_PER_BACKGROUND_CALL)) {
        return;
      }
      inFlight++;
      backgroundInFlight++;
      next = background.removeFirst();
      next.admitted = true;
    }
    next.turn.tryEmitEmpty();
  }

  // Tickets are signalled outside the lock, because a signal runs its call.
  private Ticket enter(String caller) {
    Ticket ticket = new Ticket(caller);
    Ticket shed = null;
    synchronized (this) {
      if (inFlight < mostInFlight) {
        inFlight++;
        ticket.admitted = true;
        ticket.turn.tryEmitEmpty(); // Nobody is subscribed yet, so this runs nothing.
      } else {
        Deque<Ticket> own = queues.computeIfAbsent(caller, name -> new ArrayDeque<>());
        own.add(ticket);
        if (++waiting > mostWaiting) {
          Deque<Ticket> longest =
              Collections.max(queues.values(), Comparator.comparingInt(Deque::size));
          shed = (longest.size() > own.size() ? longest : own).getLast();
          dequeue(shed);
        }
      }
    }
    if (shed != null) {
      shed.turn.tryEmitError(
          new GatewayFullException(
              "The gateway has too many upstream calls waiting. Try again shortly."));
    }
    return ticket;
  }

  private void leave(Ticket ticket) {
    Ticket next = giveUpPlace(ticket);
    if (next != null) {
      next.turn.tryEmitEmpty();
    } else {
      startBackgroundCall();
    }
  }

  /** Returns the waiting caller's ticket that gets the place, if any. */
  private synchronized @Nullable Ticket giveUpPlace(Ticket ticket) {
    if (!ticket.admitted) {
      dequeue(ticket);
      return null;
    }
    if (queues.isEmpty()) {
      inFlight--;
      return null;
    }
    Ticket next = queues.values().iterator().next().getFirst();
    next.admitted = true;
    dequeue(next);
    Deque<Ticket> rest = queues.remove(next.caller);
    if (rest != null) {
      queues.put(next.caller, rest); // To the back of the line.
    }
    return next;
  }

  private void dequeue(Ticket ticket) {
    Deque<Ticket> queue = queues.get(ticket.caller);
    if (queue != null && queue.remove(ticket)) {
      waiting--;
      if (queue.isEmpty()) {
        queues.remove(ticket.caller);
      }
    }
  }

  private static final class Ticket {

    final String caller;
    final Sinks.Empty<Void> turn = Sinks.empty();
    boolean admitted;

    Ticket(String caller) {
      this.caller = caller;
    }
  }
}
