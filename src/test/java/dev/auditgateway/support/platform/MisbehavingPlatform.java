package dev.auditgateway.support.platform;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A seeded tenant that misbehaves, and the plain list that the gateway should make of it.
 *
 * @param events each once, in the platform's order
 */
public record MisbehavingPlatform(FakeTenant tenant, List<Event> events) {

  /**
   * An event dated far back can be missed by a forward walk that has lost its continuation, which
   * is why continuations expire only if there are no misdated events or no such walks.
   */
  public static MisbehavingPlatform of(int seed, int size, boolean walksForward, Random random) {
    return of(seed, size, walksForward, false, random);
  }

  /** One whose whole log has settled by both clocks, so that an index comes to hold all of it. */
  public static MisbehavingPlatform settled(int seed, int size, Random random) {
    MisbehavingPlatform platform = of(seed, size, true, true, random);
    // An event that is dated in the future is taken once one that follows it has settled.
    Event last =
        platform.tenant.append(Event.at(1, Math.min(Logs.now(), platform.tenant.now()) - 150));
    return new MisbehavingPlatform(
        platform.tenant, Stream.concat(platform.events.stream(), Stream.of(last)).toList());
  }

  private static MisbehavingPlatform of(
      int seed, int size, boolean walksForward, boolean isSettled, Random random) {
    Set<Misbehaviour> kinds = Misbehaviour.of(seed);
    long skew =
        kinds.contains(Misbehaviour.SKEWED_CLOCK)
            ? List.of(-Logs.DAY, -90L, 300L, Logs.DAY).get(random.nextInt(4))
            : 0;
    long idle = List.of(0L, Logs.HOUR, Logs.YEAR).get(random.nextInt(3));
    long end = Logs.now() + (isSettled ? Math.min(0, skew) - 300 : skew) - idle - 1;
    List<Event> events =
        Logs.outOfOrder(
            Logs.of(Logs.Shape.of(seed), size, end, seed),
            List.of(0, 3, 60).get(random.nextInt(3)),
            random);
    List<Event> run = List.copyOf(events.subList(0, 1 + random.nextInt(20)));
    Set<Quirk> quirks = new HashSet<>(Quirk.some(random));
    if (kinds.contains(Misbehaviour.MISDATED_EVENTS)) {
      int intact = kinds.contains(Misbehaviour.REPLAYED_RUN) ? run.size() : 0;
      events =
          Stream.concat(
                  events.stream().limit(intact),
                  Logs.withMisdated(events.subList(intact, size), 1 + random.nextInt(6), random)
                      .stream())
              .toList();
    }
    List<Event> listed =
        new ArrayList<>(
            kinds.contains(Misbehaviour.NEAR_REPEATS)
                ? Logs.withRepeats(events, 1 + random.nextInt(10), 10, random)
                : events);
    // Only a repeat that is near the original, or dated well before its place, can be recognised.
    if (kinds.contains(Misbehaviour.REPLAYED_RUN) && span(events) > 300) {
      listed.addAll(run);
    }
    if (walksForward && kinds.contains(Misbehaviour.MISDATED_EVENTS)) {
      quirks.remove(Quirk.EXPIRING_CONTINUATIONS);
    }
    return new MisbehavingPlatform(
        FakeUpstream.tenant(listed).with(quirks).withClockAhead(skew), events);
  }

  /** The seconds between two events near its ends, going by pairs since one may be misdated. */
  private static long span(List<Event> log) {
    int size = log.size();
    return Math.min(log.get(size - 1).second(), log.get(size - 2).second())
        - Math.max(log.get(20).second(), log.get(21).second());
  }
}
