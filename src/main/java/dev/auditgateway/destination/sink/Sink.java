package dev.auditgateway.destination.sink;

import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.time.Duration;
import java.util.List;

/** One kind of destination's protocol. It blocks, and only {@link #close} is thread-safe. */
public interface Sink extends AutoCloseable {

  /** The event's part of a request. */
  byte[] encode(EventEdge edge, EntityDirectory entities);

  /**
   * Sends at least one message, once. It fails unless the protocol's own acknowledgement came for
   * some. Returns how many of them the receiver has dropped while taking the rest, and does not
   * want again.
   */
  int send(List<Message> batch) throws DeliveryException;

  /** Tries the address and the certificate, and sends nothing. */
  void probe() throws DeliveryException;

  /** The least time between two requests. */
  default Duration minInterval() {
    return Duration.ZERO;
  }

  /** For how long after it was sent a message may still turn out to be lost. */
  default Duration confirmationDelay() {
    return Duration.ZERO;
  }

  /**
   * Returns only if the receiver has every message that is older than {@link #confirmationDelay}.
   *
   * @param isFinal whether to make sure of the later messages too
   */
  default void confirm(boolean isFinal) throws DeliveryException {}

  /** Makes any call that is under way fail. */
  @Override
  void close();
}
