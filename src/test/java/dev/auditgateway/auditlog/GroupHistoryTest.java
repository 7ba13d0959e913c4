package dev.auditgateway.auditlog;

import static org.assertj.core.api.Assertions.assertThat;

import com.carrotsearch.hppc.LongArrayList;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.Threshold;
import dev.auditgateway.query.ThresholdGrouping;
import dev.auditgateway.support.PlainThreshold;
import dev.auditgateway.support.PlainThreshold.Raised;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.Logs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class GroupHistoryTest {

  private static final long END = 1_800_000_000;

  private int lookUps;
  private long mostBytes;

  private List<Raised> alertsOf(int count, long within, List<Event> events) {
    GroupHistory history =
        new GroupHistory(
            new Threshold(count, Duration.ofSeconds(within), ThresholdGrouping.NONE), null);
    List<Raised> raised = new ArrayList<>();
    for (int i = 0; i < events.size(); i++) {
      List<Event> earlier = events.subList(0, i);
      Alert alert =
          history.add(
              events.get(i).second(),
              range -> {
                lookUps++;
                return LongArrayList.from(
                    earlier.stream().mapToLong(Event::second).filter(range::contains).toArray());
              });
      if (alert != null) {
        raised.add(
            new Raised(
                events.get(i).id(), null, alert.count(), alert.firstSecond(), alert.lastSecond()));
      }
      mostBytes = Math.max(mostBytes, history.bytes());
    }
    return raised;
  }

  /** An alert is written as the event's number, the count, and the first and last minute. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0 5 9              | #3 3 0-9
          0 5 10             |
          0 5 10 14          | #4 3 5-14
          7 7 7 7            | #3 3 7-7
          0 8 4 9 15 18      | #3 3 0-8, #6 3 9-18
          0 1 2 3 4 5 11 12  | #3 3 0-2, #8 5 3-12
          0 1 2 50 51 52 1 3 | #3 3 0-2, #6 3 50-52
          20 21 22 11 12 10  | #3 3 20-22, #6 3 10-12
          20 21 22 11 12 13  | #3 3 20-22
          """)
  void threeWithinTenMinutes(String minutes, String alerts) {
    List<Event> events = new ArrayList<>();
    for (String minute : minutes.split(" ", -1)) {
      events.add(new Event("#" + (events.size() + 1), 60 * Long.parseLong(minute), "login", null));
    }

    Stream<String> written =
        alertsOf(3, 600, events).stream()
            .map(
                each ->
                    "%s %s %s-%s"
                        .formatted(
                            each.eventId(), each.count(), each.first() / 60, each.last() / 60));

    assertThat(String.join(", ", written.toList())).isEqualTo(alerts == null ? "" : alerts);
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void agreesWithAPlainListWhateverIsLateOrMisdated(int seed) {
    Random random = new Random(seed * 7_919L + 1);
    List<Event> inOrder = Logs.of(Logs.Shape.of(seed), 300, END, seed);
    List<Event> log =
        new ArrayList<>(Logs.withMisdated(Logs.outOfOrder(inOrder, 60, random), 5, random));
    for (int i = 0; i < 40; i++) {
      int place = random.nextInt(log.size());
      log.add(random.nextInt(place, log.size()), log.remove(place));
    }
    int count = 1 + random.nextInt(8);
    long span = inOrder.get(299).second() - inOrder.get(0).second();
    long within = 1 + span * count / random.nextInt(100, 400);

    assertThat(alertsOf(count, within, log))
        .isNotEmpty()
        .isEqualTo(new PlainThreshold(count, within, "").alertsOf(log));
  }

  @Test
  void keepsFewDatesAndNeedsNoLookUpEvenAfterAnEventFromTheFuture() {
    List<Event> log =
        IntStream.range(0, 50_000)
            .mapToObj(i -> Event.at(i, END + (i == 100 ? 50 * Logs.YEAR : 10L * i)))
            .toList();

    assertThat(alertsOf(61, 600, log)).isEmpty();
    assertThat(lookUps).isZero();
    assertThat(mostBytes).isLessThan(5_000);
  }
}
