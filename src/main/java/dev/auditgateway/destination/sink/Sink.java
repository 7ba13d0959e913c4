package dev.auditgateway.destination.sink;

import dev.auditgateway.query.OutgoingEvent;
import java.time.Duration;
import java.util.List;

/**
 * Sends events to one destination, in the protocol of its kind. The methods block, and only {@link
 * #close} is thread-safe.
 */
public interface Sink extends AutoCloseable {

  /** Encodes one event, as it will appear in a request. */
  byte[] encode(OutgoingEvent outgoing);

  /**
   * Makes one attempt to send a batch, which must not be empty.
   *
   * @return how many messages the receiver rejected for good while it accepted the others
   * @throws DeliveryException unless the receiver acknowledged some of the batch, in the way that
   *     its protocol defines
   */
  int send(List<Message> batch) throws DeliveryException;

  /** Tries the address and the certificate, and sends nothing. */
  void probe() throws DeliveryException;

  /** The least time between two requests. */
  default Duration minInterval() {
    return Duration.ZERO;
  }

  /**
   * How long a message that was sent may still turn out to be lost. It is zero for a protocol with
   * acknowledgements.
   */
  default Duration confirmationDelay() {
    return Duration.ZERO;
  }

  /**
   * Makes sure that the receiver has every message that is older than {@link #confirmationDelay},
   * and otherwise throws.
   *
   * @param isFinal whether to make sure of the later messages too
   */
  default void confirm(boolean isFinal) throws DeliveryException {}

  /** Makes any call that is under way fail. */
  @Override
  void close();
}
