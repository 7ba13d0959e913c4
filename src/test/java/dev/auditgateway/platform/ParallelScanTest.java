package dev.auditgateway.platform;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.memory.HeapBudget;
import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.model.UpstreamQuery;
import dev.auditgateway.observability.AnomalyReporter;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Logs.Shape;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

/** Speed without a clock: every call takes one round, and the rounds are counted. */
class ParallelScanTest {

  private static final long NOW = 1_800_000_000;
  private static final int PAGE_SIZE = 128;

  private final List<Runnable> pending = new ArrayList<>();
  private int calls;
  private int rounds;

  @ParameterizedTest
  @CsvSource({"STEADY,0", "STEADY,365", "BURSTY,0", "BURSTY,365", "DENSE,0", "DENSE,1", "SPARSE,0"})
  void isFiveTimesAsFastAsAPlainLoopForFewMoreCalls(Shape shape, int idleDays) {
    int plainCalls = scan(Logs.of(shape, 50_000, NOW - idleDays * Logs.DAY, 1));

    assertThat(rounds * 5).isLessThanOrEqualTo(plainCalls);
    assertThat((double) calls).isLessThanOrEqualTo(1.3 * plainCalls);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 129, 400, 700, 1500, 4000, 10_000})
  void wastesLittleOnASmallLog(int size) {
    for (Shape shape : Shape.values()) {
      int plainCalls = scan(Logs.of(shape, size, NOW - Logs.YEAR, size));

      assertThat((double) calls).as(shape.name()).isLessThanOrEqualTo(1.3 * plainCalls);
    }
  }

  /** A few bursts can pass for the start of a long log, and the first attempt is then wasted. */
  @ParameterizedTest
  @ValueSource(ints = {1500, 2500, 5000, 10_000})
  void wastesABoundedNumberOfCallsOnAMisleadingLog(int size) {
    for (int seed = 0; seed < 20; seed++) {
      int plainCalls = scan(Logs.of(Shape.BURSTY, size, NOW - Logs.YEAR, seed * 7919L + size));
      assertThat((double) calls).as("seed %d", seed).isLessThanOrEqualTo(1.3 * plainCalls + 25);
    }
  }

  @Test
  void splitsAStretchThatProvesFarDenserThanTheStart() {
    List<Event> log = new ArrayList<>(Logs.of(Shape.SPARSE, 600, NOW - 40 * Logs.DAY, 3));
    log.addAll(Logs.of(Shape.DENSE, 50_000, NOW - Logs.DAY, 4));

    int plainCalls = scan(log);

    assertThat(rounds * 4).isLessThanOrEqualTo(plainCalls);
    assertThat((double) calls).isLessThanOrEqualTo(1.3 * plainCalls);
  }

  @ParameterizedTest
  @EnumSource(Shape.class)
  void misdatedEventsCostNoEventAndLittleSpeed(Shape shape) {
    int plainCalls = scan(Logs.withMisdated(Logs.of(shape, 50_000, NOW, 1), 40, new Random(2)));

    assertThat(rounds * 4).isLessThanOrEqualTo(plainCalls);
    assertThat((double) calls).isLessThanOrEqualTo(1.3 * plainCalls);
  }

  /** Checks that every event came once, and returns the calls that a plain loop would take. */
  private int scan(List<Event> log) {
    calls = 0;
    rounds = 0;
    List<String> seen = new ArrayList<>();
    PageSource upstream =
        new PageSource(
            query -> Mono.create(sink -> pending.add(() -> sink.success(page(log, query)))),
            PAGE_SIZE,
            60,
            new AnomalyReporter(new SimpleMeterRegistry(), Clock.systemUTC()));
    CompletableFuture<Void> done =
        new ParallelScan(
                upstream,
                new HeapBudget().open(HeapBudget.Use.RESULTS),
                NOW,
                page -> page.events().forEach(event -> seen.add(event.id())))
            .read(TimeRange.ALL)
            .toFuture();
    while (!pending.isEmpty()) {
      List<Runnable> round = List.copyOf(pending);
      assertThat(round).hasSizeLessThanOrEqualTo(8);
      pending.clear();
      round.forEach(Runnable::run);
      calls += round.size();
      rounds++;
    }
    assertThat(done).isCompleted();
    assertThat(seen.stream().sorted().toList())
        .isEqualTo(Event.ids(log).stream().sorted().toList());
    return (log.size() + PAGE_SIZE - 1) / PAGE_SIZE;
  }

  private static UpstreamPage page(List<Event> log, UpstreamQuery query) {
    int from = query.continuation() == null ? 0 : Integer.parseInt(query.continuation());
    List<Event> rest = new ArrayList<>();
    int next = from;
    for (; next < log.size() && rest.size() <= query.limit(); next++) {
      if (query
          .range()
          .contains(Math.max(0, Math.min(log.get(next).second(), TimeRange.LATEST - 1)))) {
        rest.add(log.get(next));
      }
    }
    List<String> none = List.of();
    List<AuditEvent> events =
        rest.stream()
            .limit(query.limit())
            .map(
                event ->
                    new AuditEvent(
                        event.id(),
                        "",
                        Instant.ofEpochSecond(event.second()),
                        null,
                        null,
                        null,
                        none,
                        none,
                        none,
                        none,
                        none,
                        none,
                        Map.of(),
                        List.of(),
                        null,
                        false))
            .toList();
    return new UpstreamPage(
        events, rest.size() > events.size() ? String.valueOf(next - 1) : null, List.of(), NOW, 0);
  }
}
