package dev.auditgateway.web;

import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.springframework.stereotype.Component;

/**
 * Sets a share of the heap aside for large requests, each of which is allowed but not all at once.
 */
@Component
class RequestMemory {

  /** A request up to this size is never refused for want of room. */
  static final int SMALL_BYTES = 8 * 1024;

  // Parsed JSON can be many times its text, until the limit on its tokens takes over.
  private static final int SWELLING_OF_ANY = 20;
  private static final int SWELLING_OF_THE_LARGEST = 4;

  private final int mostKibibytesEach;
  private final Semaphore kibibytes;

  RequestMemory(WebProperties properties) {
    this.mostKibibytesEach = (properties.requestBytes() / 1024 + 1) * SWELLING_OF_THE_LARGEST;
    this.kibibytes =
        new Semaphore(
            Math.toIntExact(
                Math.max(mostKibibytesEach, Runtime.getRuntime().maxMemory() / 1024 / 4)));
  }

  /** Makes room for a request, and returns what gives it back: to be run exactly once. */
  Optional<Runnable> reserve(long bytes) {
    int needed =
        bytes <= SMALL_BYTES
            ? 0
            : (int) Math.min(mostKibibytesEach, bytes / 1024 * SWELLING_OF_ANY);
    return kibibytes.tryAcquire(needed)
        ? Optional.of(() -> kibibytes.release(needed))
        : Optional.empty();
  }
}
