package dev.auditgateway.upstream;

import dev.auditgateway.context.FairQueue;
import dev.auditgateway.model.GatewayFullException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * Limits the upstream calls in flight, and those waiting. Waiting callers take turns, in a {@link
 * FairQueue}. Background calls start only when no caller is waiting.
 */
@Component
class ConcurrencyLimiter {

  private static final int SLOTS_PER_BACKGROUND_CALL = 4;

  private final int maxInFlight;
  private final FairQueue<Ticket> waiting;
  private final Deque<Ticket> background = new ArrayDeque<>();
  private int inFlight;
  private int backgroundInFlight;

  ConcurrencyLimiter(UpstreamProperties properties) {
    this.maxInFlight = properties.concurrentCalls();
    this.waiting = new FairQueue<>(properties.waitingCalls());
  }

  /**
   * Runs the call once a slot is free. The call keeps its slot until its response has been used,
   * which limits the responses in memory.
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
    Ticket next = null;
    Ticket shed = null;
    synchronized (this) {
      if (ticket.caller == null) {
        background.add(ticket);
        next = admitNext();
      } else if (inFlight < maxInFlight) {
        next = occupySlot(ticket); // No caller is waiting while a slot is free.
      } else {
        shed = waiting.add(ticket.caller, ticket);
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
      } else if (ticket.caller == null) {
        background.remove(ticket);
      } else {
        waiting.remove(ticket.caller, ticket);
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
    if (inFlight >= maxInFlight) {
      return null;
    }
    Ticket next = waiting.poll();
    if (next == null && backgroundInFlight < Math.max(1, maxInFlight / SLOTS_PER_BACKGROUND_CALL)) {
      next = background.pollFirst();
    }
    return next == null ? null : occupySlot(next);
  }

  private Ticket occupySlot(Ticket ticket) {
    ticket.admitted = true;
    inFlight++;
    backgroundInFlight += ticket.caller == null ? 1 : 0;
    return ticket;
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
