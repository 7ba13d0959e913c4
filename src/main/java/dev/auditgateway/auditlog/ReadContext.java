package dev.auditgateway.auditlog;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.memory.RetainedEvents;
import dev.auditgateway.model.UpstreamPage;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * What one reader of the log brings.
 *
 * @param scheduler where it is answered
 * @param heap is charged for the large things that it keeps
 * @param now the platform's second at its start
 * @param timeLeft until its deadline
 * @param onIndexPage is shown each page from the index, as its source shows it the platform's
 */
public record ReadContext(
    Scheduler scheduler,
    HeapAccount heap,
    RetainedEvents kept,
    long now,
    Supplier<Duration> timeLeft,
    Consumer<UpstreamPage> onIndexPage) {
  /** For a reader that takes one step at a time, each with the whole timeout. */
  public static ReadContext forStream(
      HeapAccount heap, long now, Duration timeout, Consumer<UpstreamPage> onIndexPage) {
    return new ReadContext(
        Schedulers.immediate(), heap, new RetainedEvents(heap), now, () -> timeout, onIndexPage);
  }
}
