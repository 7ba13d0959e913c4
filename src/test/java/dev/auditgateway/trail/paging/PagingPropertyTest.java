package dev.auditgateway.trail.paging;

import static dev.auditgateway.support.Client.between;
import static dev.auditgateway.support.platform.Event.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Client;
import dev.auditgateway.support.ConnectionPage;
import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.platform.Event;
import dev.auditgateway.support.platform.FakeTenant;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import dev.auditgateway.support.platform.Logs.Shape;
import dev.auditgateway.support.platform.MisbehavingPlatform;
import dev.auditgateway.support.platform.Misbehaviour;
import dev.auditgateway.support.platform.Quirk;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random logs, upstream quirks and requests, checked against a plain list. */
class PagingPropertyTest {

  private Random random;
  private List<Event> log;
  private FakeTenant tenant;
  private boolean continuationsExpire = true;

  private void generate(int seed) {
    random = new Random(seed * 7919L);
    Shape shape = Shape.of(seed);
    long idle = List.of(0L, Logs.HOUR, Logs.YEAR, -Logs.DAY).get(random.nextInt(4));
    List<Event> events = Logs.of(shape, 50 + random.nextInt(600), Logs.now() - idle, seed);
    events = Logs.withCrowdedSecond(events, random.nextInt(2) * random.nextInt(300));
    log = Logs.outOfOrder(events, List.of(0, 3, 60).get(random.nextInt(3)), random);
    tenant = FakeUpstream.tenant(log).with(Quirk.some(random));
  }

  private Client anyReplica() {
    if (random.nextInt(10) == 0 && continuationsExpire) {
      tenant.expireContinuations();
    }
    return any(replicas()).as(tenant);
  }

  /** The last has tiny pages and a tiny budget, so it often stops short. */
  private static List<Gateway> replicas() {
    return List.of(
        Gateway.uncached(),
        Gateway.shared(),
        Gateway.shared("audit.upstream.page-size=16", "audit.limits.page-calls=2"));
  }

  @AfterEach
  void keptTheUpstreamsRules() {
    assertThat(tenant.misuses()).isZero();
  }

  @AfterAll
  static void putTheClocksBack() {
    replicas().forEach(Gateway::resetPlatformClock);
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void anySequenceOfSizesAndEdgeCursorsYieldsEachEventOnceInOrder(int seed) {
    generate(seed);
    walkInAllFourWays();
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void aPlatformThatMisbehavesStillYieldsEachEventOnceInOrder(int seed) {
    random = new Random(seed * 7919L);
    MisbehavingPlatform platform =
        MisbehavingPlatform.of(seed, 100 + random.nextInt(500), true, random);
    log = platform.events();
    tenant = platform.tenant();
    continuationsExpire = !Misbehaviour.of(seed).contains(Misbehaviour.MISDATED_EVENTS);

    walkInAllFourWays();

    List<String> cursors =
        anyReplica().pages("first", 90).stream().flatMap(page -> page.cursors().stream()).toList();
    int from = random.nextInt(log.size() - 1);
    int until = from + 1 + random.nextInt(log.size() - from - 1);
    assertThat(walk("OLDEST_FIRST", false, Map.of(), cursors.get(from), cursors.get(until)))
        .isEqualTo(ids(log.subList(from + 1, until)));
    assertThat(walk("OLDEST_FIRST", false, Map.of(), cursors.get(until), cursors.get(from)))
        .isEmpty();
  }

  private void walkInAllFourWays() {
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      for (boolean fromTheEnd : List.of(false, true)) {
        boolean backward = order.equals("NEWEST_FIRST") != fromTheEnd;
        Selection selection = anySelection();

        assertThat(walk(order, fromTheEnd, selection.filter(), null, null))
            .as("%s, from the end: %s, %s", order, fromTheEnd, selection.filter())
            .isEqualTo(ids(inWalkOrder(backward).stream().filter(selection.test()).toList()));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("dev.auditgateway.support.Seeds#all")
  void anyCursorsBoundAnyWalkWithAnyFilter(int seed) {
    generate(seed);
    Map<String, List<String>> cursors = new HashMap<>();
    for (String order : List.of("OLDEST_FIRST", "NEWEST_FIRST")) {
      for (Map<String, Object> filter :
          List.of(Map.<String, Object>of(), anySelection().filter())) {
        for (ConnectionPage page :
            anyReplica().pages("order", order, "filter", filter, "first", 90)) {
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
      Selection selection = anySelection();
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

  private record Selection(Map<String, Object> filter, Predicate<Event> test) {}

  private Selection anySelection() {
    Map<String, Object> filter = new HashMap<>();
    Predicate<Event> test = event -> true;
    if (random.nextBoolean()) {
      long[] bounds =
          LongStream.generate(() -> Math.max(2, any(log).second()) + random.nextInt(3) - 1)
              .limit(2)
              .sorted()
              .toArray();
      filter.putAll(between(bounds[0], bounds[1]));
      test = event -> bounds[0] <= event.second() && event.second() < bounds[1];
    }
    if (random.nextInt(3) == 0) {
      String actor = "u" + random.nextInt(50);
      filter.put("actorIds", List.of(actor));
      test = test.and(event -> event.named(Event.ACTOR).contains(actor));
    }
    return new Selection(filter, test);
  }

  /** The ids met, in the order of the walk, going on from a random edge of each page. */
  private List<String> walk(
      String order, boolean fromTheEnd, Map<String, Object> filter, String from, String until) {
    List<String> met = new ArrayList<>();
    String cursor = from;
    for (int pages = 0; pages < 2000; pages++) {
      int size = any(List.of(0, 1, 7, 40, 100, 128, 129, 300));
      ConnectionPage page =
          fromTheEnd
              ? anyReplica()
                  .page(
                      "order", order, "filter", filter, "last", size, "before", cursor, "after",
                      until)
              : anyReplica()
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
