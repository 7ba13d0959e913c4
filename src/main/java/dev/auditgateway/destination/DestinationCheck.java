package dev.auditgateway.destination;

import dev.auditgateway.destination.sink.DeliveryException;
import dev.auditgateway.destination.sink.Sink;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnNotWebApplication;
import org.springframework.stereotype.Component;

/** Tries each destination's address and certificate for the {@code check} command. */
@Component
@ConditionalOnNotWebApplication
public class DestinationCheck {

  private final Map<String, Sink> sinks;

  /**
   * The result of trying one destination.
   *
   * @param problem what is wrong and how to mend it, or null if the destination can be reached
   */
  public record Result(String destination, @Nullable String problem) {}

  DestinationCheck(Sinks sinks) {
    this.sinks = sinks.createAll();
  }

  /** Connects to each destination. Nothing is sent, so a wrong secret goes unnoticed. */
  public List<Result> run() {
    return sinks.entrySet().stream()
        .map(sink -> new Result(sink.getKey(), problemWith(sink.getValue())))
        .toList();
  }

  private static @Nullable String problemWith(Sink sink) {
    try (sink) {
      sink.probe();
      return null;
    } catch (DeliveryException failure) {
      return failure.getMessage();
    }
  }
}
