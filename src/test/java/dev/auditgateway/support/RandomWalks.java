package dev.auditgateway.support;

import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.Logs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** Walks with random filters, sizes and cursors, each checked against a plain list. */
public final class RandomWalks {
  private final List<Event> log;
  private final Supplier<QueryClient> anyReplica;
  private final Supplier<Selection> anySelection;
  private final Random random;

  /** The log has each event once, in the platform's order. */
  public RandomWalks(List<Event> log, Supplier<QueryClient> anyReplica, Random random) {
    this(log, anyReplica, () -> Selection.any(log, random), random);
  }

  public RandomWalks(
      List<Event> log,
      Supplier<QueryClient> anyReplica,
      Supplier<Selection> anySelection,
      Random random) {
    this.anySelection = anySelection;
    this.log = log;
    this.anyReplica = anyReplica;
    this.random = random;
  }

  public void checkAllFourWays() {
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      for (boolean fromTheEnd : List.of(false, true)) {
        boolean backward = order.equals("NEWEST_FIRST") != fromTheEnd;
        Selection selection = anySelection.get();

        assertThat(walk(order, fromTheEnd, selection.filter(), null, null))
            .as("%s, from the end: %s, %s", order, fromTheEnd, selection.filter())
            .isEqualTo(ids(inWalkOrder(backward).stream().filter(selection.test()).toList()));
      }
    }
  }

  public void checkBetweenAnyCursors() {
    Map<String, List<String>> cursors = new HashMap<>();
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      for (Map<String, Object> filter :
          List.of(Map.<String, Object>of(), anySelection.get().filter())) {
        for (ConnectionPage page :
            anyReplica.get().pages("order", order, "filter", filter, "first", 90)) {
          for (int i = 0; i < page.ids().size(); i++) {
            cursors
                .computeIfAbsent(page.ids().get(i), id -> new ArrayList<>())
                .add(page.cursors().get(i));
          }
        }
      }
    }
    for (int i = 0; i < 8; i++) {
      boolean backward = random.nextBoolean();
      boolean fromTheEnd = random.nextBoolean();
      List<Event> all = inWalkOrder(backward);
      int from = random.nextInt(all.size());
      int until = Math.max(0, from - 10 + random.nextInt(List.of(20, 300).get(random.nextInt(2))));
      IntFunction<String> cursor =
          index -> index < all.size() ? any(cursors.get(all.get(index).id())) : null;
      Selection selection = anySelection.get();
      List<Event> expected = all.subList(from + 1, Math.max(from + 1, Math.min(until, all.size())));

      assertThat(
              walk(
                  backward != fromTheEnd ? "NEWEST_FIRST" : "OLDEST_FIRST",
                  fromTheEnd,
                  selection.filter(),
                  cursor.apply(from),
                  cursor.apply(until)))
          .as("backward: %s, %d to %d, %s", backward, from, until, selection.filter())
          .isEqualTo(ids(expected.stream().filter(selection.test()).toList()));
    }
  }

  /** The ids met, in the order of the walk, going on from a random edge of each page. */
  public List<String> walk(
      String order, boolean fromTheEnd, Map<String, Object> filter, String from, String until) {
    List<String> met = new ArrayList<>();
    String cursor = from;
    for (int pages = 0; pages < 2000; pages++) {
      int size = any(List.of(0, 1, 7, 40, 100, 128, 129, 300));
      ConnectionPage page =
          fromTheEnd
              ? anyReplica
                  .get()
                  .page(
                      "order", order, "filter", filter, "last", size, "before", cursor, "after",
                      until)
              : anyReplica
                  .get()
                  .page(
                      "order", order, "filter", filter, "first", size, "after", cursor, "before",
                      until);
      int length = page.ids().size();
      assertThat(length).isLessThanOrEqualTo(size);
      int taken = length == 0 || random.nextBoolean() ? length : 1 + random.nextInt(length);
      cursor = fromTheEnd ? page.start() : page.end();
      for (int i = 0; i < taken; i++) {
        met.add(page.ids().get(fromTheEnd ? length - 1 - i : i));
        cursor = page.cursors().get(fromTheEnd ? length - 1 - i : i);
      }
      if (taken == length && !(fromTheEnd ? page.hasPrevious() : page.hasNext())) {
        return met;
      }
    }
    throw new AssertionError("The walk does not end");
  }

  private List<Event> inWalkOrder(boolean backward) {
    return backward ? Logs.newestFirst(log) : log;
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
